// Prints a program as plain JavaScript that imports nothing, for the cache and for `-o`. It needs no declarations, so it
// does without ts-morph, which is slow to load.
import { plan } from "../../src/plan/plan.js";
import type { CheckedProgram } from "../../src/semantics/checked.js";
import { printStrata } from "../kernels/rule.js";
import { dataLiteral } from "../literals.js";

/** One expression, whose value is the program's `Executable`, less the intrinsics. */
export function printExecutable(program: CheckedProgram): string {
  const planned = plan(program);
  return [
    "(() => {",
    '"use strict";',
    `const schema = ${dataLiteral(planned.schema)};`,
    `const schedule = ${dataLiteral(planned.schedule)};`,
    `const strata = ${printStrata(planned).code};`,
    "return { schema, schedule, strata };",
    "})()",
  ].join("\n");
}
