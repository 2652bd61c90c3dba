// The configuration runs this twice: once with fake timers from before the imports.
import { test, vi } from "vitest";
import { hostedChecks } from "../src/hosted.js";
import { portableChecks } from "../src/portable.js";

test.each(Object.entries({ ...portableChecks, ...hostedChecks }))("%s", (_, check) => {
  if (!vi.isFakeTimers()) vi.useFakeTimers();
  return check();
});
