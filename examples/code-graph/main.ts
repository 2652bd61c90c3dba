// Checks a project's code graph: `main.ts [tsconfig.json [rules.dl]]`. An error exits with 1.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Program, runSouffle } from "tsouffle";
import { extractGraph } from "./extract.js";
import { Edge, Entity, Finding, Import } from "./facts.js";

const beside = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

function check(tsconfig: string, rules: string): Promise<Finding[]> {
  const Integrity = new Program({
    name: "integrity",
    source: rules,
    inputs: [Entity, Edge, Import],
    outputs: [Finding],
  });
  return runSouffle(Integrity, { includeDirs: [beside(".")] }, async (prog) => {
    prog.addFacts(extractGraph(tsconfig));
    await prog.run();
    return prog.getFacts(Finding);
  });
}

try {
  const [tsconfig, rules = beside("integrity.dl")] = process.argv
    .slice(2)
    .map((path) => resolve(process.env.INIT_CWD ?? "", path));
  const findings = await (tsconfig
    ? check(tsconfig, rules)
    : check(beside("../../tsconfig.json"), beside("tsouffle.dl")));

  findings.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line || a.message.localeCompare(b.message));
  for (const { file, line, severity, message, check } of findings) {
    console.log(`${file}:${line}: ${severity}: ${message} [${check}]`);
  }
  const errors = findings.filter(({ severity }) => severity === "error").length;
  console.log(`errors: ${errors}, warnings: ${findings.length - errors}`);
  process.exitCode = errors > 0 ? 1 : 0;
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exitCode = 2;
}
