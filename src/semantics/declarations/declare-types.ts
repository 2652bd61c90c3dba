// Turns the `.type` declarations, which may come in any order, into types.
import type * as ast from "../../syntax/ast.js";
import type { Diagnostics } from "../../syntax/diagnostics.js";
import { type Hint, replacement } from "../../syntax/hints.js";
import { nameSpan } from "../../syntax/spans.js";
import { components, isCyclic } from "../graph.js";
import { PRIMITIVES, rootType, subsetType, type Type, UNKNOWN, unionType } from "../types/types.js";
import { Namespace, withoutRepeats } from "./namespace.js";

export interface Documented {
  readonly doc?: string;
}

/** A column, a field or a parameter. */
export interface Attribute extends Documented {
  readonly name: string;
  readonly type: Type;
}

export interface Branch extends Documented {
  readonly name: string;
  readonly fields: readonly Attribute[];
  readonly of: Type;
  readonly tag: number;
}

export type Composite = Documented & { readonly name: string } & (
    | { readonly kind: "record"; readonly fields: readonly Attribute[] }
    | { readonly kind: "adt"; readonly branches: readonly Branch[] }
  );

export interface DeclaredTypes {
  readonly types: Namespace<Type>;
  /** The records and ADTs. A type's `base` is a position here. */
  readonly composites: readonly Composite[];
  readonly branches: Namespace<Branch>;
}

type DerivedType = ast.SubsetType | ast.UnionType;

export function declareTypes(written: readonly ast.TypeDeclaration[], diagnostics: Diagnostics): DeclaredTypes {
  const types = new Namespace<Type>("type", diagnostics, adviseOnType);
  for (const primitive of Object.values(PRIMITIVES)) types.define(primitive.name, primitive);

  const roots: (ast.RecordType | ast.AdtType)[] = [];
  const derived: DerivedType[] = [];
  for (const declaration of withoutRepeats("type", written, diagnostics)) {
    const { kind, name } = declaration;
    if (types.peek(name)) {
      diagnostics.error(nameSpan(declaration), `type ${name} is built in, and cannot be declared`);
    } else if (kind === "record-type" || kind === "adt-type") {
      types.define(name, rootType(name, roots.push(declaration) - 1));
    } else {
      types.define(name, UNKNOWN);
      derived.push(declaration);
    }
  }
  for (const declaration of inDependencyOrder(derived, diagnostics)) {
    types.define(declaration.name, derive(declaration, types, diagnostics));
  }

  const branches = new Namespace<Branch>("branch", diagnostics);
  const writtenBranches = roots.flatMap((root) => (root.kind === "adt-type" ? root.branches : []));
  withoutRepeats("branch", writtenBranches, diagnostics);

  const composites = roots.map((root): Composite => {
    const { name } = root;
    if (root.kind === "record-type") {
      withoutRepeats("field", root.fields, diagnostics);
      return { kind: "record", name, fields: attributes(root.fields, types), doc: docOf(root) };
    }
    const tagged = root.branches
      .toSorted((a, b) => (a.name < b.name ? -1 : 1))
      .map((branch, tag) => {
        const fields = attributes(branch.fields, types);
        return { name: branch.name, fields, of: types.peek(name)!, tag, doc: docOf(branch) };
      });
    for (const branch of tagged) branches.define(branch.name, branch);
    return { kind: "adt", name, branches: tagged, doc: docOf(root) };
  });
  return { types, composites, branches };
}

/** The names that TypeScript and SQL have for each primitive. */
const FOREIGN_TYPES: readonly (readonly [RegExp, string])[] = [
  [/^(?:string|str|text|varchar|char|atom)$/i, "symbol"],
  [/^(?:int|integer|bigint|smallint|long|i32|i64|bool|boolean)$/i, "number"],
  [/^(?:uint|u32|u64)$/i, "unsigned"],
  [/^(?:double|real|decimal|numeric|f32|f64)$/i, "float"],
];

function adviseOnType(name: string, span: ast.NodeLocation): Hint {
  const builtIn = "the built-in types are symbol (for text), number, unsigned and float";
  const [, primitive] = FOREIGN_TYPES.find(([names]) => names.test(name)) ?? [];
  if (primitive === undefined) return builtIn;
  const advice = /^bool/i.test(name) ? "write number, and use 0 and 1" : `write ${primitive}`;
  return { ...replacement(span, primitive, `${advice}; ${builtIn}`), replaces: name };
}

export function attributes(written: readonly ast.Attribute[], types: Namespace<Type>): Attribute[] {
  return written.map((each) => ({ name: each.name, type: types.lookUp(each.type) ?? UNKNOWN, doc: docOf(each) }));
}

export function docOf({ annotations }: { readonly annotations?: readonly ast.Annotation[] }): string | undefined {
  const comments = annotations?.flatMap((annotation) => (annotation.kind === "doc" ? annotation.text : []));
  return comments?.length ? comments.join("\n") : undefined;
}

/** Each type comes after those that it is made from. One that is defined in terms of itself is an error, and is left out. */
function inDependencyOrder(declarations: readonly DerivedType[], diagnostics: Diagnostics): DerivedType[] {
  const positions = new Map(declarations.map(({ name }, position) => [name, position]));
  const graph = declarations.map((each) => partsOf(each).flatMap(({ name }) => positions.get(name) ?? []));
  return components(graph).flatMap((component) => {
    const members = component.map((position) => declarations[position]!);
    if (!isCyclic(graph, component)) return members;
    const hint = members.length > 1 ? `the cycle holds ${members.map(({ name }) => name).join(", ")}` : undefined;
    diagnostics.error(nameSpan(members[0]!), `type ${members[0]!.name} is defined in terms of itself`, hint);
    return [];
  });
}

function partsOf(declaration: DerivedType): readonly ast.Name[] {
  return declaration.kind === "subset-type" ? [declaration.base] : declaration.members;
}

function derive(declaration: DerivedType, types: Namespace<Type>, diagnostics: Diagnostics): Type {
  const { name, location } = declaration;
  const parts = partsOf(declaration).map((part) => types.lookUp(part) ?? UNKNOWN);
  const first = parts[0]!;
  const refuse = (message: string, hint: string): Type => {
    diagnostics.error(location, message, hint);
    return UNKNOWN;
  };
  if (parts.includes(UNKNOWN)) return UNKNOWN;

  if (declaration.kind === "subset-type") {
    const isUnion = first.members.size > 1;
    const isComposite = typeof first.base === "number" && first.name === declaration.base.name;
    if (!isUnion && !isComposite) return subsetType(name, first);
    const message = `${name} cannot be a subset of ${first.name}, which is ${isUnion ? "a union" : "not primitive"}`;
    return refuse(message, `for another name, write .type ${name} = ${declaration.base.name}`);
  }

  if (parts.length === 1) return first;
  const composite = parts.find(({ base }) => typeof base === "number");
  if (composite) return refuse(`union ${name} holds ${composite.name}, which is not primitive`, "use an ADT instead");
  const odd = parts.find(({ base }) => base !== first.base);
  if (odd) return refuse(`union ${name} mixes ${first.base} and ${odd.base}`, "use an ADT instead");
  return unionType(name, parts);
}
