// Plans a few rules over fixed declarations, and shows their kernels in short.
import { plan, planRule } from "../../src/plan/plan.js";
import { relationsOf } from "../../src/plan/query.js";
import { allSteps } from "../../src/plan/steps.js";
import { checkText } from "../semantics/checking.js";

export const DECLARATIONS = `
  .decl a(x: number, y: number)
  .decl b(x: number, y: number)
  .decl c(x: number, y: number)
  .input a, b, c
  .decl r(x: number, y: number)
  .output r
`;

export const planOf = (rules) => plan(checkText(DECLARATIONS + rules).program);

/** The relations that rewrites have added. */
export const hiddenIn = ({ schema }) => schema.relations.flatMap(({ name }) => (name.includes("'") ? name : []));

/** The plan of the last rule for `r`, and the name of each relation that it reads. */
export function lastRule(rules) {
  const planned = planOf(rules);
  const nameOf = (id) => planned.schema.relations[id].name;
  const isForResult = ({ relation }) => nameOf(relation) === "r";
  const stratum = planned.queries.findLastIndex((queries) => queries.some(isForResult));
  const number = planned.queries[stratum].findLastIndex(isForResult);
  const { atoms, reads } = relationsOf(planned.queries[stratum][number]);
  return { ...planRule(planned, stratum, number), relations: [...atoms, ...reads].map(nameOf) };
}

export const stepsOf = ({ start, steps }) => allSteps(start ? [start, ...steps] : steps);

/** The steps of the kernel that the driver favours. */
export const firstKernel = (rules) => stepsOf(lastRule(rules).kernels[0]);

/** The steps of its first kernel that searches between bounds. */
export const sortingKernel = (rules) =>
  lastRule(rules)
    .kernels.map(stepsOf)
    .find((steps) => steps.some(({ bounds }) => bounds));

export const kinds = (steps) => steps.map(({ kind }) => kind);

/** For each kernel, the relations that it reads in order: `r` is read in full, and `[r]` by a key or between bounds. */
export function orders(rules) {
  const { kernels, relations } = lastRule(rules);
  const show = ({ atom, args, binds = [], bounds }) => {
    const name = relations[atom].replace(/'\d+/, "'");
    return bounds || args.some((arg) => arg !== null && !binds.includes(arg)) ? `[${name}]` : name;
  };
  return kernels.map((kernel) =>
    stepsOf(kernel)
      .flatMap((step) => ("atom" in step ? show(step) : []))
      .join(" "),
  );
}
