// All that a program declares, looked up and checked: types, functors, lattices, and relations with
// their directives.
import { type Directive, hasDirective, type Location } from "../../model/schema.js";
import type * as ast from "../../syntax/ast.js";
import type { Diagnostics } from "../../syntax/diagnostics.js";
import { correction } from "../../syntax/hints.js";
import { nameSpan } from "../../syntax/spans.js";
import { isSubtype, PRIMITIVES, type Type, UNKNOWN } from "../types/types.js";
import {
  type Attribute,
  attributes,
  type DeclaredTypes,
  type Documented,
  declareTypes,
  docOf,
} from "./declare-types.js";
import { Namespace, withoutRepeats } from "./namespace.js";

export interface Functor extends Documented {
  readonly name: string;
  readonly parameters: readonly Attribute[];
  readonly result: Type;
}

export interface Lattice {
  readonly lub: Functor;
  /** Without both of these, an atom reads the column as it does any other. */
  readonly glb?: Functor;
  readonly bottom?: ast.Term;
}

export interface Column extends Attribute {
  readonly lattice?: Lattice;
}

export interface Relation extends Documented {
  /** Its position in the schema. */
  readonly index: number;
  readonly name: string;
  /** Of its name. */
  readonly location: Location;
  readonly columns: readonly Column[];
  readonly qualifiers: readonly ast.Qualifier[];
  readonly choices: readonly (readonly number[])[];
  readonly directives: readonly Directive[];
  readonly limit?: number;
  /** The name in `debug_delta(name)`. */
  readonly deltaOf?: string;
}

/** Whether the program outputs its rows or their number. */
export function isResult(relation: Relation): boolean {
  return hasDirective(relation, "output") || hasDirective(relation, "printsize");
}

/** Whether a row's presence depends on the relation's other rows. */
export function mergesRows({ qualifiers, choices, columns, limit }: Relation): boolean {
  return (
    qualifiers.includes("eqrel") || choices.length > 0 || limit !== undefined || columns.some(({ lattice }) => lattice)
  );
}

export interface Declarations extends DeclaredTypes {
  readonly functors: Namespace<Functor>;
  readonly relations: Namespace<Relation>;
  readonly relationList: readonly Relation[];
}

type ItemOf<Kind> = Extract<ast.FlatItem, { kind: Kind }>;

export function itemsOf<Kind extends ast.FlatItem["kind"]>(
  { items }: ast.Program<ast.FlatItem>,
  ...kinds: Kind[]
): ItemOf<Kind>[] {
  return items.filter((item): item is ItemOf<Kind> => kinds.includes(item.kind as Kind));
}

export function declare(program: ast.Program<ast.FlatItem>, diagnostics: Diagnostics): Declarations {
  const declared = declareTypes(itemsOf(program, "subset-type", "union-type", "record-type", "adt-type"), diagnostics);
  const { types } = declared;

  const functors = new Namespace<Functor>("functor", diagnostics);
  for (const functor of withoutRepeats("functor", itemsOf(program, "functor"), diagnostics)) {
    const { name } = functor;
    const result = types.lookUp(functor.result) ?? UNKNOWN;
    functors.define(name, { name, parameters: attributes(functor.parameters, types), result, doc: docOf(functor) });
  }

  const lattices = new Namespace<Partial<Lattice>>("lattice", diagnostics);
  for (const lattice of withoutRepeats("lattice", itemsOf(program, "lattice"), diagnostics)) {
    types.lookUp(lattice);
    lattices.define(lattice.name, declareLattice(lattice, functors, diagnostics));
  }

  const written = withoutRepeats("relation", itemsOf(program, "relation"), diagnostics);
  const drafts = new Namespace<Draft>("relation", diagnostics);
  for (const declaration of written) {
    const columns = declareColumns(declaration.columns, types, lattices, diagnostics);
    drafts.define(declaration.name, { columns, directives: [] });
  }
  for (const directive of itemsOf(program, "directive")) {
    drafts.lookUp({ name: directive.relation, location: directive.location })?.directives.push(directive);
  }

  const relations = new Namespace<Relation>("relation", diagnostics);
  const relationList = written.map((declaration, index) => {
    const relation = declareRelation(declaration, index, drafts, diagnostics);
    checkRelation(relation, types, diagnostics);
    // The columns of a debug_delta of an undeclared relation are unknown, so its uses cannot be checked.
    if (declaration.deltaOf && relation.deltaOf === undefined) diagnostics.omissions.addText(relation.name);
    else relations.define(relation.name, relation);
    return relation;
  });
  return { ...declared, functors, relations, relationList };
}

function declareLattice(
  lattice: ast.Lattice,
  functors: Namespace<Functor>,
  diagnostics: Diagnostics,
): Partial<Lattice> {
  const { name, operations } = lattice;
  const location = nameSpan(lattice);
  const given = new Map(operations.map((operation) => [operation.name, operation.value]));
  const functor = (operation: "Lub" | "Glb"): Functor | undefined => {
    const value = given.get(operation);
    if (!value) return undefined;
    const found = value.kind === "call" ? functors.lookUp(value) : undefined;
    if (value.kind !== "call" || (found && found.parameters.length !== 2)) {
      diagnostics.error(value.location, `${operation} must be a functor of two arguments`, "write @name(_, _)");
    }
    return found;
  };
  if (!given.has("Lub")) diagnostics.error(location, `lattice ${name} has no Lub`, "add Lub -> @name(_, _)");
  for (const operation of ["Glb", "Bottom"] as const) {
    if (given.has(operation)) continue;
    const hint = "atoms match its values exactly, not by their order";
    diagnostics.warning("lattice-missing-operator", location, `lattice ${name} has no ${operation}`, hint);
  }
  return { lub: functor("Lub"), glb: functor("Glb"), bottom: given.get("Bottom") };
}

function declareColumns(
  written: readonly ast.Attribute[],
  types: Namespace<Type>,
  lattices: Namespace<Partial<Lattice>>,
  diagnostics: Diagnostics,
): Column[] {
  withoutRepeats("column", written, diagnostics);
  const lastPlain = written.findLastIndex(({ lattice }) => !lattice);
  return attributes(written, types).map((column, position) => {
    const { name, type, location, lattice: isLattice } = written[position]!;
    if (!isLattice) return column;
    if (position < lastPlain) diagnostics.error(location, `lattice column ${name} must come after the plain columns`);
    const lattice = lattices.lookUp(type);
    return lattice?.lub ? { ...column, lattice: { ...lattice, lub: lattice.lub } } : column;
  });
}

/** What must be gathered from the whole program before a relation is complete. */
interface Draft {
  readonly columns: readonly Column[];
  readonly directives: ast.Directive[];
}

const ITERATION: Column = { name: "<iteration>", type: PRIMITIVES.unsigned };

function declareRelation(
  declaration: ast.RelationDeclaration,
  index: number,
  drafts: Namespace<Draft>,
  diagnostics: Diagnostics,
): Relation {
  const { name, qualifiers, deltaOf } = declaration;
  const draft = drafts.peek(name)!;
  const watched = deltaOf && drafts.lookUp(deltaOf);
  const columns = watched ? [...watched.columns.map(({ lattice: _, ...plain }) => plain), ITERATION] : draft.columns;

  const names = columns.map((column) => column.name);
  const position = (column: ast.Name): number => {
    if (!names.includes(column.name)) {
      const hint = correction(column.name, column.location, names);
      diagnostics.error(column.location, `${name} has no column ${column.name}`, hint);
    }
    return names.indexOf(column.name);
  };
  const { directives, limit } = readDirectives(draft.directives, diagnostics);
  return {
    index,
    name,
    location: nameSpan(declaration),
    columns,
    qualifiers,
    choices: declaration.choices.map((domain) => domain.columns.map(position)),
    directives,
    limit,
    deltaOf: watched && deltaOf.name,
    doc: docOf(declaration),
  };
}

function readDirectives(
  written: readonly ast.Directive[],
  diagnostics: Diagnostics,
): Pick<Relation, "directives" | "limit"> {
  const directives: Directive[] = [];
  const seen = new Set<ast.Directive["directive"]>();
  let limit: number | undefined;
  for (const { directive: kind, relation, location, parameters: list } of written) {
    if (seen.has(kind) && (kind === "printsize" || kind === "limitsize")) {
      diagnostics.error(location, `${relation} has .${kind} twice`);
    }
    seen.add(kind);
    const parameters = Object.fromEntries(list.map(({ key, value }) => [key, value]));
    if (kind !== "limitsize") directives.push({ kind, parameters });
    else if (/^\d+$/.test(parameters.n ?? "")) limit = Number(parameters.n);
    else diagnostics.error(location, ".limitsize needs a number of rows", `write .limitsize ${relation}(n=1000)`);
  }
  return { directives, limit };
}

function checkRelation(relation: Relation, types: Namespace<Type>, diagnostics: Diagnostics): void {
  const { name, location, columns, qualifiers, choices } = relation;
  if (types.peek(name) && !Object.hasOwn(PRIMITIVES, name)) {
    diagnostics.error(location, `${name} is the name of both a relation and a type`);
  }
  const isEqrel = qualifiers.includes("eqrel");
  if (choices.length > 0 && (isEqrel || columns.some(({ lattice }) => lattice))) {
    const message = `${name} ${isEqrel ? "is an eqrel" : "has a lattice column"}, so it cannot have a choice-domain`;
    diagnostics.error(location, message, "make the choice in a relation of its own");
  }
  if (!isEqrel) return;
  const [left, right] = columns;
  if (!left || !right || columns.length > 2) {
    diagnostics.error(location, `eqrel ${name} must have two columns`);
  } else if (!isSubtype(left.type, right.type) || !isSubtype(right.type, left.type)) {
    const hint = `they are ${left.type.name} and ${right.type.name}`;
    diagnostics.error(location, `the columns of eqrel ${name} must have one type`, hint);
  } else if (right.lattice) {
    diagnostics.error(location, `eqrel ${name} cannot have a lattice column`);
  }
}
