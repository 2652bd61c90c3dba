// A program as plain JavaScript that imports nothing, for the cache and for `-o`.
import { type PlanOptions, plan } from "../src/plan/plan.js";
import type { CheckedProgram } from "../src/semantics/checked.js";
import { dataLiteral } from "./literals.js";
import { moduleScope } from "./names.js";
import { printSourceFile } from "./source-file.js";
import { stratumFunctions } from "./strata.js";

/** One expression, whose value is the program's `Executable`. */
export function printExecutable(program: CheckedProgram, options: PlanOptions): string {
  const planned = plan(program, options);
  const body = printSourceFile((verbatim) => {
    const strata = stratumFunctions(planned, { typed: false, scope: moduleScope(), verbatim });
    return [
      ['"use strict";'],
      ...strata.map((stratum) => [stratum]),
      [`const schema = ${verbatim(dataLiteral(planned.schema))};`],
      [`const schedule = ${verbatim(dataLiteral(planned.schedule))};`],
      [`return { schema, schedule, strata: [${strata.map(({ name }) => name).join(", ")}] };`],
    ];
  });
  return `(() => {\n${body}})()`;
}
