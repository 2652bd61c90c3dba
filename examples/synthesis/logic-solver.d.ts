// The part of logic-solver, a build of MiniSat, that this example uses.
declare module "logic-solver" {
  class Solver {
    require(formula: unknown): void;
    forbid(formula: unknown): void;
    solve(): { getTrueVars(): string[] } | null;
  }
  const Logic: { Solver: typeof Solver; and(variables: string[]): unknown; or(variables: string[]): unknown };
  export default Logic;
}
