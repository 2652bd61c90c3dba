// What users import, on any platform.
export { type Diagnostic, SouffleError, type SouffleErrorCode } from "../model/error.js";
export type { Proof, ProofFact, ProofLiteral, ProofRule, Shortfall } from "../model/proof.js";
export type { Progress } from "../runtime/evaluation/engine.js";
export { intrinsics } from "../runtime/evaluation/intrinsics.js";
export type { Functors } from "../runtime/operators/functors.js";
export type { CompiledProgram, KernelTypes } from "./compiled.js";
export { type ColumnType, input, output } from "./decorators.js";
export { Fact, type FactClass, type Where } from "./fact.js";
export type { Handle } from "./handle.js";
export type { OpenOptions, RunOptions } from "./options.js";
export { Program, runSouffle } from "./program.js";
