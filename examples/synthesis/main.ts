// Solves the synthesis problem in a folder. The last line printed holds the numbers of the rules that were chosen.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { printRules, readProblem } from "./problem.js";
import { synthesize } from "./search.js";

try {
  const [folder] = process.argv.slice(2);
  const sample = fileURLToPath(new URL("./problems/ancestors", import.meta.url));
  const problem = await readProblem(folder ? resolve(process.env.INIT_CWD ?? "", folder) : sample);
  const rules = await synthesize(problem);
  if (rules) console.log([...printRules(problem, rules), rules.join(" ")].join("\n"));
  else console.log("No set of the candidate rules gives the expected rows.");
  process.exitCode = rules ? 0 : 1;
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exitCode = 2;
}
