// How each relation is stored, as its declaration and its rules call for.
import type { Constant, Storage } from "../model/schedule.js";
import { numberToWord } from "../runtime/values/words.js";
import type { CheckedProgram, Rule, Term } from "../semantics/checked.js";

/** `rules` are those of the relation. The member column of a plain table is chosen later. */
export function storageOf(program: CheckedProgram, relation: number, rules: readonly Rule[]): Storage {
  const { eqrel, columns } = program.schema.relations[relation]!;
  const { choices, lattices } = program.traits[relation]!;
  const subsumptions = rules.filter((rule) => rule.dominator);
  if (eqrel) return { kind: "eqrel" };
  if (lattices?.length) return { kind: "lattice", lattices };
  if (choices?.length) return { kind: "choice", domains: choices, ...(subsumptions.length > 0 && { subsumed: true }) };
  if (subsumptions.length === 0) return { kind: "table", member: columns.length - 1 };
  return (subsumptions.length === 1 && keepsBest(subsumptions[0]!)) || { kind: "subsumed" };
}

const nameOf = (term: Term): string | undefined => (term.kind === "variable" ? term.name : undefined);

/** Recognises `r(k, a) <= r(k, b) :- b < a`, in any of its spellings. */
function keepsBest({ head, dominator, body }: Rule): Storage | undefined {
  const [test] = body;
  if (body.length !== 1 || test?.kind !== "constraint" || test.type === "symbol") return undefined;
  const { comparison, type, left, right } = test;
  if (comparison !== "<" && comparison !== "<=" && comparison !== ">" && comparison !== ">=") return undefined;

  const [worse, better] = [head.args.map(nameOf), dominator!.args.map(nameOf)];
  const column = worse.findIndex((name, i) => name !== better[i]);
  const names = new Set([...worse, better[column]]);
  if (names.has(undefined) || names.size !== worse.length + 1) return undefined;
  if (worse.some((name, i) => i !== column && name !== better[i])) return undefined;

  const [less, greater] = (comparison === "<" || comparison === "<=" ? [left, right] : [right, left]).map(nameOf);
  const best = { kind: "best", column, type, strict: comparison === "<" || comparison === ">" } as const;
  if (less === better[column] && greater === worse[column]) return { ...best, keep: "min" };
  if (less === worse[column] && greater === better[column]) return { ...best, keep: "max" };
  return undefined;
}

/** The row of a rule that only states one, which then needs no kernel. */
export function factOf({ head, body, dominator }: Rule): Constant[] | undefined {
  return body.length > 0 || dominator ? undefined : constants(head.args);
}

function constants(terms: readonly Term[]): Constant[] | undefined {
  const values = terms.map((term) => {
    if (term.kind === "constant") return numberToWord(term.type, term.value);
    return term.kind === "symbol" ? term.value : term.kind === "record" ? constants(term.fields) : undefined;
  });
  return values.includes(undefined) ? undefined : (values as Constant[]);
}
