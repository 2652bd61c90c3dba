// A plan's kernels as closures. Nothing is generated and nothing is evaluated from text.
import type { Plan } from "../plan/plan.js";
import type { Executable } from "../runtime/engine.js";
import { KernelBuilder } from "./kernel.js";

export function interpret({ schema, schedule, strata }: Plan): Executable {
  return {
    schema,
    schedule,
    strata: strata.map((kernels) => (db) => kernels.map(({ steps }) => new KernelBuilder(db, schedule, steps).build())),
  };
}
