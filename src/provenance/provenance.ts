// The way in. Nothing is planned or measured until someone asks a question.

import { bindFunctors } from "../runtime/operators/functors.js";
import type { CheckedProgram } from "../semantics/checked.js";
import type { Explainer, Provenance } from "./explainer.js";
import { copyInputs, Findings } from "./findings.js";
import { Proofs } from "./proofs.js";
import { Theory } from "./theory.js";
import { type Trace, trace } from "./trace.js";

/** Explains the runs of a traced program. */
export function provenanceOf(traced: () => Trace): Provenance {
  const getTrace = once(traced);
  const theory = once(() => new Theory(getTrace()));
  return (run, functors): Explainer => {
    const { schema } = getTrace().program;
    const inputs = copyInputs(getTrace(), run);
    const proofs = once(() => {
      const findings = new Findings(theory(), run, inputs, bindFunctors(schema, run.store, functors));
      return new Proofs(findings, run.store);
    });
    return {
      explain: (relation, row, signal) => proofs().explain(relation, row, signal),
      explainMissing: (relation, row) => proofs().explainMissing(relation, row),
    };
  };
}

/** It keeps its rules, and says which copy of the library made it. */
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
