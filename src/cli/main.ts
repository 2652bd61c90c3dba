#!/usr/bin/env node
// The command. Each way of using it is loaded only when it is asked for.
import { runCommand } from "./terminal.js";

const args = process.argv.slice(2);

await runCommand(async () => {
  if (args[0] === "check") return (await import("./check.js")).checkCommand(args.slice(1));
  if (args[0] === "generate") return (await import("./generate.js")).generateCommand(args.slice(1));
  return (await import("./souffle.js")).souffleCommand(args);
});
