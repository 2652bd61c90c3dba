// A plan's kernels as closures. Nothing is generated and nothing is evaluated from text.
import type { Plan } from "../plan/plan.js";
import type { Executable } from "../runtime/evaluation/engine.js";
import { intrinsics } from "../runtime/evaluation/intrinsics.js";
import { KernelBuilder } from "./kernel.js";

/** It keeps its plan, since closures cannot be sent to another thread. */
export function interpret(plan: Plan): Executable & { readonly plan: Plan } {
  const { schema, schedule, strata } = plan;
  return {
    plan,
    schema,
    schedule,
    intrinsics,
    strata: strata.map((kernels) => (db) => kernels.map(({ steps }) => new KernelBuilder(db, schedule, steps).build())),
  };
}
