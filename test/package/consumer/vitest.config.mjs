const common = { include: ["vitest/*.spec.ts"], testTimeout: 60_000 };

export default {
  test: {
    projects: [
      { test: { name: "fake timers from after the import", ...common } },
      { test: { name: "fake timers from before the import", ...common, setupFiles: "vitest/fake-timers.ts" } },
    ],
  },
};
