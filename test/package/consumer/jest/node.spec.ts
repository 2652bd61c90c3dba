import { testWithAnyTimers } from "./timers.js";

testWithAnyTimers(() => ({
  ...require("../src/portable.js").portableChecks,
  ...require("../src/hosted.js").hostedChecks,
}));
