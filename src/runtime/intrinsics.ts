// The intrinsic operators that kernels call and do not write out. A program brings them along if it
// uses any, so that a bundler can leave them out for one that does not.
import { FLOAT, NUMBER, UNSIGNED } from "./arithmetic.js";
import type { SymbolTable } from "./symbols.js";
import { TextOperators } from "./text.js";

/** By the type of their operands. */
export interface Intrinsics {
  readonly number: typeof NUMBER;
  readonly unsigned: typeof UNSIGNED;
  readonly float: typeof FLOAT;
  readonly symbol: TextOperators;
}

/** For generated modules only. */
export function intrinsics(symbols: SymbolTable, warn: (message: string) => void): Intrinsics {
  return { number: NUMBER, unsigned: UNSIGNED, float: FLOAT, symbol: new TextOperators(symbols, warn) };
}
