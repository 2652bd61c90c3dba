// A Cloudflare Worker. `workerd test` calls its `test`, and opens no socket.
import { abortedRun, portableChecks } from "./src/portable.js";

// While a Worker starts, it may not use timers, and its clock stands still.
await abortedRun("progress");

export default {
  async test() {
    for (const check of Object.values(portableChecks)) await check();
    await abortedRun("timer");
    console.log("all passed");
  },
};
