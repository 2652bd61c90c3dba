// Restricts an inline relation that holds `autoinc` to the values asked for. Copies of it would give one
// row several numbers, so all of its atoms read the relation itself, and their keys are pooled.
import { argsOf, type Clause, countersIn, isRule } from "../../clauses/clause.js";
import { hasValue, patternVariables } from "../../clauses/grounding.js";
import type { Relation } from "../../declarations/declarations.js";
import { reach } from "../../graph.js";
import { groupByHead, type Rules, relationsIn, stratify } from "../../lower/stratify.js";
import { declareKeys, guardOf, keyRule, neededRelations, passDemand, type Request } from "../demand.js";

/** `inline` has each inline relation after those that it reads. */
export function restrictNumbered(rules: Rules, inline: readonly Relation[]): Rules {
  const definitions = groupByHead(rules);
  const isNumbered = ({ index }: Relation): boolean => {
    const clauses = definitions[index]!;
    const counters = clauses.flatMap(countersIn);
    const onlyNumbers = counters.every(({ kind }) => kind === "autoinc");
    return counters.length > 0 && onlyNumbers && clauses.every(({ source }) => source.kind === "clause");
  };
  return inline.filter(isNumbered).reduceRight((each, relation) => restrict(each, relation, new Set(inline)), rules);
}

function restrict(rules: Rules, numbered: Relation, inline: ReadonlySet<Relation>): Rules {
  const definitions = groupByHead(rules);
  const strata = stratify(rules);
  const readers = rules.relations.map((): number[] => []);
  for (const [reader, reads] of strata.dependencies.entries()) for (const read of reads) readers[read]!.push(reader);
  const dependents = reach(readers, [numbered.index]);

  const requests: [Request, Clause][] = [];
  for (const rule of neededRelations(rules, strata).flatMap(({ index }) => definitions[index]!)) {
    if (!relationsIn(rule.body).includes(numbered)) continue;
    passDemand(rule, undefined, {
      isRestricted: (relation) => relation === numbered,
      isReadable: (relation) => !dependents.has(relation.index) && !inline.has(relation),
      followsWrittenOrder: true,
      answer: (request) => {
        requests.push([request, rule]);
        return numbered;
      },
    });
  }

  const own = new Set(definitions[numbered.index]!.filter(isRule));
  const columns = [...numbered.columns.keys()].filter(
    (column) =>
      requests.every(([request]) => request.columns.includes(column)) &&
      [...own].every((rule) => comesFromAtoms(rule, column)),
  );
  if (requests.length === 0 || columns.length === 0) return rules;
  const relations = [...rules.relations];
  const keys = declareKeys(numbered, columns, relations);
  const clauses = rules.clauses.map((rule) =>
    own.has(rule) ? { ...rule, body: [guardOf(rule, keys), ...rule.body], plans: undefined } : rule,
  );
  return { relations, clauses: clauses.concat(requests.map(([request, rule]) => keyRule(request, keys, rule))) };
}

/** Whether the head's column is known before a number is drawn, so that exactly one key can match a row. */
function comesFromAtoms({ head, body }: Clause, column: number): boolean {
  const arg = head.args[column]!;
  if (arg.kind !== "variable") return arg.kind === "number" || arg.kind === "string";
  return hasValue(arg, patternVariables(argsOf(body.filter(({ kind }) => kind === "atom"))));
}
