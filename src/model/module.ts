// What the generator and `open` agree on about a generated module.
import type { Diagnostic } from "./error.js";
import type { Macros } from "./macros.js";

/** Goes up whenever older kernels no longer fit the runtime. A module of another format is compiled from its text. */
export const MODULE_FORMAT = 2;

/** The members of a module that mean the same in every format. No other may be read before its format is known. */
export interface ModuleHeader {
  readonly format: number;
  /** The name of its source file, less `.dl`. */
  readonly name: string;
  /** The rules, with includes and macros expanded. They are parsed without the preprocessor. */
  readonly text: string;
  /** The `-M` definitions that the module was made with. */
  readonly macros: Macros;
  /** What the checker warned of. Absent if there was nothing, and in modules from the first release. */
  readonly warnings?: readonly Diagnostic[];
}
