// Puts the checked program together: the declarations as a schema, and the rules by stratum.
import { type CompositeType, type Field, isEnumeration, type RelationSchema } from "../../model/schema.js";
import { print } from "../../syntax/print.js";
import type { CheckedProgram, RelationTraits, Rule } from "../checked.js";
import type { Clause } from "../clauses/clause.js";
import type { Functor, Relation } from "../declarations/declarations.js";
import type { Attribute, Composite, Documented } from "../declarations/declare-types.js";
import { lowerClause } from "./lower.js";
import { type Rules, stratify } from "./stratify.js";

export function assemble({ relations, clauses }: Rules, composites: readonly Composite[]): CheckedProgram {
  const strata = stratify({ relations, clauses });
  const types = composites.map(describeType);
  const enumerations = types.map((type) => type.kind === "adt" && isEnumeration(type));

  const functors = new Map<Functor, number>();
  const functorIndex = (functor: Functor): number => {
    if (!functors.has(functor)) functors.set(functor, functors.size);
    return functors.get(functor)!;
  };

  const rules = strata.members.map((): Rule[] => []);
  const lowering = { enumerations, functorIndex, textOf: sourcePrinter() };
  for (const clause of clauses)
    rules[strata.stratumOf[clause.head.relation.index]!]!.push(lowerClause(clause, lowering));
  const traits = relations.map((relation) => traitsOf(relation, functorIndex));

  return {
    schema: {
      relations: relations.map(describeRelation),
      types,
      functors: Array.from(functors.keys(), (functor) => ({
        ...nameAndDoc(functor),
        parameters: functor.parameters.map(describeField),
        result: functor.result.base!,
      })),
    },
    traits,
    strata: strata.members.map((members, stratum) => ({ relations: members, rules: rules[stratum]! })),
  };
}

/** Prints on one line. The rules that one written clause stands for are adjacent, and share its text. */
function sourcePrinter(): (source: Clause["source"]) => string {
  let last: Clause["source"] | undefined;
  let text = "";
  return (source) => {
    if (source === last) return text;
    last = source;
    const bare = source.annotations || source.plans ? { ...source, annotations: undefined, plans: undefined } : source;
    text = print(bare).replace(/\n\s*/g, " ");
    return text;
  };
}

function nameAndDoc({ name, doc }: Documented & { readonly name: string }): Documented & { readonly name: string } {
  return doc === undefined ? { name } : { name, doc };
}

function describeField({ name, doc, type }: Attribute): Field {
  return doc === undefined ? { name, type: type.base! } : { name, doc, type: type.base! };
}

function describeType(type: Composite): CompositeType {
  if (type.kind === "record") return { kind: "record", ...nameAndDoc(type), fields: type.fields.map(describeField) };
  const branches = type.branches.map((branch) => ({ ...nameAndDoc(branch), fields: branch.fields.map(describeField) }));
  return { kind: "adt", ...nameAndDoc(type), branches };
}

export function describeRelation(relation: Relation): RelationSchema {
  const { name, doc, directives, qualifiers } = relation;
  const { file, line, column, endLine, endColumn } = relation.location;
  const location = { file, line, column, endLine, endColumn };
  const columns = relation.columns.map(describeField);
  const eqrel = qualifiers.includes("eqrel");
  if (doc === undefined && !eqrel) return { name, columns, directives, location };
  return { ...nameAndDoc(relation), columns, directives, ...(eqrel && { eqrel }), location };
}

function traitsOf({ choices, columns, limit }: Relation, functorIndex: (functor: Functor) => number): RelationTraits {
  if (choices.length === 0 && limit === undefined && !columns.some(({ lattice }) => lattice)) return {};
  const lattices = columns.flatMap(({ lattice }, column) =>
    lattice ? { column, lub: functorIndex(lattice.lub) } : [],
  );
  return {
    ...(choices.length > 0 && { choices }),
    ...(lattices.length > 0 && { lattices }),
    ...(limit !== undefined && { limit }),
  };
}
