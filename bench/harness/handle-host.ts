// An application that runs one generated module through a compiled handle. It is timed as a whole process, under plain
// Node, and takes `-F` and `-D` as the other modes do.
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { runSouffle } from "tsouffle";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { facts: { type: "string", short: "F" }, output: { type: "string", short: "D" } },
});
const [rules, library] = await Promise.all(positionals.map((path) => import(pathToFileURL(path).href)));
const { default: members, ...named } = library ?? {};
const functors = { ...members, ...named };

const options = {
  mode: "compiled",
  factDir: values.facts,
  outputDir: values.output,
  functors,
  onWarning() {},
} as const;
await runSouffle(rules.program, options, async (handle) => {
  await handle.run();
  process.stdout.write(handle.stdout);
});
