import { describe, jest, test } from "@jest/globals";

/** Runs the checks with real timers, and with fake ones from after and from before tsouffle is loaded. */
export function testWithAnyTimers(load: () => Record<string, () => Promise<void>>): void {
  const loadedFirst = load();
  jest.useFakeTimers();
  jest.resetModules();
  const fakedFirst = load();

  describe.each([
    ["real timers", loadedFirst, () => jest.useRealTimers()],
    ["fake timers from after the import", loadedFirst, () => jest.useFakeTimers()],
    ["fake timers from before the import", fakedFirst, () => jest.useFakeTimers()],
  ])("%s", (_, checks, chooseTimers) => {
    test.each(Object.entries(checks))("%s", (_, check) => {
      chooseTimers();
      return check();
    });
  });
}
