// The suites by name. Each loads when it is chosen, so that a run of whole processes never imports the library.
import type { Suite } from "../harness/suite.js";

export const SUITES = {
  programs: async () => (await import("./programs.js")).programs,
  main: async () => (await import("./speed.js")).main,
  edit: async () => (await import("./edit.js")).edit,
  seed: async () => (await import("./speed.js")).seed,
  scattered: async () => (await import("./speed.js")).scattered,
  further: async () => (await import("./speed.js")).further,
  growth: async () => (await import("./growth.js")).growth,
  limits: async () => (await import("./limits.js")).limits,
  bindings: async () => (await import("./bindings.js")).bindings,
  datascript: async () => (await import("./datascript.js")).datascript,
  incremental: async () => (await import("./incremental.js")).incremental,
  "large-program": async () => (await import("./large-program.js")).largeProgram,
} satisfies Record<string, () => Promise<Suite>>;

export type SuiteName = keyof typeof SUITES;
