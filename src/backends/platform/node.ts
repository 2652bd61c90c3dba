// The platform for Node. Each part is loaded when it is first used, so running a generated module loads none.
import "reflect-metadata/lite";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { SouffleError } from "../../model/error.js";
import type { ModuleHeader } from "../../model/module.js";
import type { RelationSchema } from "../../model/schema.js";
import { unmuted } from "../../model/warnings.js";
import type { Provenance } from "../../provenance/explainer.js";
import type { Executable } from "../../runtime/evaluation/database.js";
import { intrinsics } from "../../runtime/evaluation/intrinsics.js";
import type { CheckedProgram } from "../../semantics/checked.js";
import type { Explainable } from "../backend.js";
import { columnOrderWarnings } from "../checks/column-order.js";
import { misfitParameters } from "../checks/parameter-types.js";
import { stalenessWarnings } from "../checks/staleness.js";
import { absolutePath } from "../paths.js";
import type { Evaluator } from "../subprocess/backend.js";
import type { EvaluatorOptions, Platform } from "./platform.js";

/** Turns a checked program into kernels. The code generator is a layer above this one, so it is handed in. */
export type Compiler = (program: CheckedProgram) => Promise<Executable>;

/** Modules that were compiled from their text. That never changes, so it is checked only once. */
const recompiled = {
  plain: new WeakMap<ModuleHeader, Explainable>(),
  withProofs: new WeakMap<ModuleHeader, Explainable>(),
};

export const nodePlatform = (compile: Compiler): Platform => ({
  metadata: Reflect,
  environment: (variable) => process.env[variable],
  cores: availableParallelism,

  resolve: absolutePath,

  async link(module, explains) {
    const linked = module.intrinsics && module.intrinsics !== intrinsics ? { ...module, intrinsics } : module;
    if (!explains) return linked;
    const { linkProvenance } = await import("../../provenance/provenance.js");
    return { ...linked, provenance: linkProvenance(module.provenance!) };
  },

  async compile(rules, explains) {
    const earlier = recompiled[explains ? "withProofs" : "plain"];
    const known = rules.module && earlier.get(rules.module);
    if (known) return known;
    const { checkModule, checkRules } = await import("../rules.js");
    const checked = rules.module ? checkModule(rules) : checkRules(rules);
    const { program, ...provenance } = await traceIf(explains, checked.program);
    const warnings = unmuted(checked.warnings, checked.pragmas);
    const executable = { ...(await compile(program)), ...provenance, warnings };
    if (rules.module) earlier.set(rules.module, executable);
    return executable;
  },

  misfitParameters,

  async findWarnings(rules, classes, schema) {
    return [...(await stalenessWarnings(rules)), ...columnOrderWarnings(classes, schema)];
  },

  async warn(warning) {
    const { formatDiagnostic } = await import("../../syntax/diagnostics.js");
    process.emitWarning(formatDiagnostic(warning), { type: "SouffleWarning", code: warning.kind });
  },

  async workers(engine, threads) {
    return new (await import("../../threads/pool.js")).WorkerPool(engine, threads);
  },

  async interpret(rules, options) {
    const { program: checked, stages, warnings, pragmas } = (await import("../rules.js")).checkRules(rules);
    const { program, provenance } = await traceIf(options.provenance, checked);
    const evaluator =
      options.souffleBin === undefined
        ? await builtIn(program, options)
        : (await import("../native/evaluator.js")).nativeEvaluator(
            stages.parsed,
            program.schema,
            options.souffleBin,
            options,
          );
    const { OutOfProcessBackend } = await import("../subprocess/backend.js");
    const folder = rules.datalogDir ?? absolutePath(".");
    const { neededStrata } = await import("../../plan/plan.js");
    const needed = new Set(neededStrata(program).flatMap(({ relations }) => relations));
    const about = { schema: program.schema, needed, provenance, warnings: unmuted(warnings, pragmas) };
    return new OutOfProcessBackend(about, evaluator, folder, options.keepFiles);
  },

  async readFacts(backend, folder, options) {
    return (await import("../files.js")).readFacts(backend, folder, options);
  },

  async writeResults(backend, folder, options) {
    await (await import("../files.js")).writeResults(backend, folder, options);
  },

  async printResults(backend, options) {
    if (!backend.schema.relations.some(mayPrint)) return "";
    return (await import("../files.js")).printResults(backend, options);
  },
});

async function traceIf(
  explains: boolean,
  program: CheckedProgram,
): Promise<{ program: CheckedProgram; provenance?: Provenance }> {
  if (!explains) return { program };
  const [{ trace }, { provenanceOf }] = await Promise.all([
    import("../../provenance/trace.js"),
    import("../../provenance/provenance.js"),
  ]);
  const traced = trace(program);
  return { program: traced.program, provenance: provenanceOf(() => traced) };
}

async function builtIn(program: CheckedProgram, options: EvaluatorOptions): Promise<Evaluator> {
  // A bundler leaves the evaluator behind, and in CommonJS it leaves no `import.meta.url` either.
  const script = import.meta.url && fileURLToPath(new URL("./evaluator.js", import.meta.url));
  if (script && existsSync(script))
    return (await import("../subprocess/built-in.js")).builtInEvaluator(script, program, options);
  throw new SouffleError(
    "UNSUPPORTED",
    'Interpreted mode cannot start its evaluator from a bundle. Use mode: "compiled", or keep tsouffle external.',
  );
}

function mayPrint({ directives }: RelationSchema): boolean {
  return directives.some(({ kind, parameters }) => kind === "output" && parameters.IO !== undefined);
}
