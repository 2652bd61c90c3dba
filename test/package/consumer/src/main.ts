// Runs every check under Node, Bun or Deno, and prints the name of each that passes.
import { hostedChecks } from "./hosted.js";
import { abortedRun, portableChecks } from "./portable.js";

async function main(): Promise<void> {
  for (const [name, check] of Object.entries({ ...portableChecks, ...hostedChecks })) {
    await check();
    console.log(name);
  }
  await abortedRun("timer");
  console.log("all passed");
}

main();
