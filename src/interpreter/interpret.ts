// Runs a plan as it is. Nothing is generated and nothing is evaluated from text.
import { type Plan, planRule } from "../plan/plan.js";
import type { RulePlan } from "../plan/steps.js";
import type { Executable } from "../runtime/evaluation/database.js";
import { intrinsics } from "../runtime/evaluation/intrinsics.js";
import type { RuleCode } from "../runtime/kernels/rule.js";
import { RuleInterpreter } from "./rule.js";

/** It keeps its plan, since closures cannot be sent to another thread. */
export function interpret(plan: Plan): Executable & { readonly plan: Plan } {
  const { schema, schedule, queries } = plan;
  const codeOf = (stratum: number, number: number): RuleCode => {
    let planned: RulePlan | undefined;
    return (rule) => {
      planned ??= planRule(plan, stratum, number);
      new RuleInterpreter(rule, planned);
    };
  };
  return {
    plan,
    schema,
    schedule,
    intrinsics,
    strata: queries.map((rules, stratum) => rules.map((_, at) => codeOf(stratum, at))),
  };
}
