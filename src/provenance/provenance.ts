// Sets up proofs for a program. Nothing is planned, and no height computed, until the first question.

import { bindFunctors } from "../runtime/operators/functors.js";
import type { CheckedProgram } from "../semantics/checked.js";
import type { Explainer, Provenance } from "./explainer.js";
import { copyInputs, ProofFinder } from "./proof-finder.js";
import { ProofPlans } from "./proof-plans.js";
import { Proofs } from "./proofs.js";
import { type Trace, trace } from "./trace.js";

/** Explains the runs of a traced program. */
export function provenanceOf(traced: () => Trace): Provenance {
  const getTrace = once(traced);
  const plans = once(() => new ProofPlans(getTrace()));
  return (run, functors): Explainer => {
    const { schema } = getTrace().program;
    const inputs = copyInputs(getTrace(), run);
    const proofs = once(() => {
      const proofFinder = new ProofFinder(plans(), run, inputs, bindFunctors(schema, run.store, functors));
      return new Proofs(proofFinder, run.store);
    });
    return {
      explain: (relation, row, signal) => proofs().explain(relation, row, signal),
      explainMissing: (relation, row) => proofs().explainMissing(relation, row),
    };
  };
}

/** A module's provenance keeps its rules, and the function that made it, which identifies a copy of the library. */
interface ModuleProvenance extends Provenance {
  readonly rules: CheckedProgram;
  readonly maker: typeof moduleProvenance;
}

export function moduleProvenance(rules: CheckedProgram): ModuleProvenance {
  return Object.assign(
    provenanceOf(() => trace(rules)),
    { rules, maker: moduleProvenance },
  );
}

/** One copy of the library cannot read the relations of another, so it explains a module's runs with its own code. */
export function linkProvenance(provenance: Provenance): Provenance {
  const { rules, maker } = provenance as ModuleProvenance;
  return maker === moduleProvenance ? provenance : moduleProvenance(rules);
}

function once<Value>(compute: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= compute());
}
