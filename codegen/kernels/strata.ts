// A plan's strata as source text: for each, the body of a function from a `Database` to its kernels.
import type { Plan } from "../../src/plan/plan.js";
import type { KernelPlan } from "../../src/plan/stratum.js";
import { lineComment } from "../literals.js";
import { StratumScope } from "./scope.js";
import { KernelPrinter } from "./steps.js";

export interface StratumSource {
  readonly name: string;
  /** It refers to nothing outside itself but its parameter `db`. */
  readonly body: string;
  readonly usesIntrinsics: boolean;
}

export function printStrata(plan: Plan, { typed }: { readonly typed: boolean }): StratumSource[] {
  return plan.strata.map((kernels) => {
    const scope = new StratumScope(plan, typed);
    const body = printStratum(scope, kernels);
    return { name: `stratum_${headOf(plan, kernels[0]!)}`, body, usesIntrinsics: scope.usesIntrinsics };
  });
}

function headOf({ schema, schedule }: Plan, { rule }: KernelPlan): string {
  return schema.relations[schedule.rules[rule]!.head]!.name;
}

function printStratum(scope: StratumScope, kernels: readonly KernelPlan[]): string {
  const { plan } = scope;
  const names = kernels.map((kernel, i) => scope.claim(`${headOf(plan, kernel)}_${i + 1}`));
  const functions = kernels.map((kernel, i) => {
    const { text, at } = plan.schedule.rules[kernel.rule]!;
    const { delta, phase } = kernel;
    const occasion = phase === "update" ? "in a later run" : "in each round";
    const rows =
      delta === undefined ? [] : [`// From the new rows of ${plan.schema.relations[delta]!.name}, ${occasion}.`];
    const comment = `// ${lineComment(`${text}    ${at.replace(/:\d+$/, "")}`)}`;
    return [comment, ...rows, ...new KernelPrinter(scope, kernel.steps).print(names[i]!)].join("\n");
  });
  return [scope.declarations().join("\n"), ...functions, `return [${names.join(", ")}];`].join("\n\n");
}
