// Bounds on what a program's text may ask for. They keep later stages from overflowing the stack,
// and turn an expansion that doubles at each step into an error.
import type { Location } from "./ast.js";
import type { Diagnostics } from "./diagnostics.js";

const LIMITS = {
  nesting: [500, "levels of nesting"],
  includeDepth: [200, "levels of includes"],
  includes: [100_000, "includes"],
  macroUse: [2_000_000, "characters from one use of a macro"],
  macroText: [100_000_000, "characters from all uses of macros"],
  componentDepth: [100, "levels of component instantiation and inheritance"],
  instances: [100_000, "component instances"],
  componentNodes: [10_000_000, "terms and declarations in component instances"],
  syntaxErrors: [100, "syntax errors"],
} as const;

export type Limit = keyof typeof LIMITS;

class LimitExceeded extends Error {
  readonly location: Location;

  constructor(limit: Limit, location: Location) {
    const [most, unit] = LIMITS[limit];
    super(`past the limit of ${most.toLocaleString("en-US")} ${unit}`);
    this.location = location;
  }
}

export function exceeds(limit: Limit, amount: number): boolean {
  return amount > LIMITS[limit][0];
}

/** Abandons the enclosing `withinLimits` if the amount is too large. */
export function enforce(limit: Limit, amount: number, location: Location): void {
  if (exceeds(limit, amount)) throw new LimitExceeded(limit, location);
}

/** The result of the work, or `undefined` and an error if it went past a limit. */
export function withinLimits<Result>(diagnostics: Diagnostics, work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof LimitExceeded)) throw error;
    diagnostics.error(error.location, error.message);
    return undefined;
  }
}
