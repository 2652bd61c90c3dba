/** @jest-environment jsdom */
// Under jsdom, Jest takes the package's `browser` export.
import { testWithAnyTimers } from "./timers.js";

testWithAnyTimers(() => require("../src/portable.js").portableChecks);
