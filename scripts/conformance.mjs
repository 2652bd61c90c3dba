// Measures the built command against Soufflé's own tests, in a checkout that is kept elsewhere.
//   npm run conformance -- PATH [--mode interpreted|compiled] [--only TEXT]
// A valid program must exit 0 and give the expected lines, in any order. An invalid one must exit 1,
// with no stack trace, and report an error on a line where Soufflé reports one.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Command, Option } from "commander";
import { execa } from "execa";

const CLI = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
const CATEGORIES = ["evaluation", "semantic", "syntactic"];
const MODES = { interpreted: [], compiled: ["-c"] };
const TIMEOUT_MS = 120_000;

/** Tests that are left out. The first links a C++ library, and not every checkout has the others' expected rows. */
const UNMEASURED = ["pragma2", "access-policy", "magic_access-policy"];

/** The words that start an option in a call of Soufflé's CMake functions. */
const CMAKE_OPTION = /^[A-Z_]{4,}$/;

/** A file's bytes as a string, which is empty if the file is missing. */
function contents(path) {
  return existsSync(path) ? readFileSync(path, "latin1") : "";
}

/** The calls that register a test, apart from those in a function's body or in a block that is switched off. */
function* registrations(cmake) {
  let passingOver;
  for (const [, written, inside] of cmake.replace(/#.*/g, "").matchAll(/(\w+)\s*\(([^)]*)\)/g)) {
    const command = written.toLowerCase();
    const words = inside.trim().split(/\s+/);
    if (passingOver) passingOver = command === `end${passingOver}` ? undefined : passingOver;
    else if (command === "function" || (command === "if" && words[0] === "FALSE")) passingOver = command;
    else if (command.includes("test") && !command.includes("functor")) yield { command, words };
  }
}

function valuesOf(option, words) {
  const rest = words.includes(option) ? words.slice(words.indexOf(option) + 1) : [];
  const end = rest.findIndex((word) => CMAKE_OPTION.test(word));
  return end < 0 ? rest : rest.slice(0, end);
}

function* casesOf(checkout, category) {
  const root = join(checkout, "tests", category);
  for (const { command, words } of registrations(contents(join(root, "CMakeLists.txt")))) {
    const [name = words[0]] = valuesOf("TEST_NAME", words);
    if (UNMEASURED.includes(name)) continue;
    const folder = join(root, name);
    const variants = valuesOf("FACTS_DIR_NAMES", words);
    for (const variant of variants.length > 0 ? variants : [""]) {
      yield {
        title: [category, name, variant].filter(Boolean).join("/"),
        args: [
          `--output-dir=${command.includes("stdout") ? "-" : "."}`,
          `--fact-dir=${join(folder, variant || "facts")}`,
          ...valuesOf("INCLUDE_DIRS", words).map((include) => `--include-dir=${join(folder, include)}`),
          ...(words.includes("NO_PREPROCESSOR") ? ["--no-preprocessor"] : []),
          join(folder, `${name}.dl`),
        ],
        stdin: join(folder, `${name}.in`),
        expectedFolder: join(folder, variant),
        expectedStem: join(folder, variant, name),
        isInvalid: command.includes("negative") || words.includes("NEGATIVE"),
        // Soufflé's suite unpacks these outputs into `.csv` files with other tools.
        isPacked: words.some((word) => /gzip|sqlite3/.test(word)),
      };
    }
  }
}

function haveSameLines(actual, expected) {
  const [a, b] = [actual, expected].map((text) => (text.match(/[^\n]+/g) ?? []).map((line) => line.replace(/\r$/, "")));
  return a.filter(Boolean).sort().join("\n") === b.filter(Boolean).sort().join("\n");
}

function judgeRefusal({ expectedStem }, { exitCode, stderr }) {
  if (exitCode !== 1) return `exited with ${exitCode}, where Soufflé refuses the program`;
  if (/^\s+at .+:\d+:\d+\)?$/m.test(stderr)) return "printed a stack trace";
  const linesIn = (text, pattern) => Array.from(text.matchAll(pattern), ([, line]) => line);
  const theirs = linesIn(contents(`${expectedStem}.err`), /^Error:.* at line (\d+)/gm);
  const ours = linesIn(stderr, /:(\d+):\d+: error/g);
  if (theirs.length === 0 || ours.some((line) => theirs.includes(line))) return undefined;
  return `blamed lines [${ours}], where Soufflé blames [${theirs}]`;
}

function judgeRun({ expectedFolder, expectedStem, isPacked }, { exitCode, signal, stdout, stderr }, outputFolder) {
  if (exitCode !== 0) return `exited with ${exitCode ?? signal}: ${stderr.split("\n", 1)[0]}`;
  if (!haveSameLines(stdout, contents(`${expectedStem}.out`))) return "printed other lines";
  const wrong = readdirSync(expectedFolder).filter((file) => {
    if (!file.endsWith(".csv")) return false;
    const output = join(outputFolder, file);
    return existsSync(output) ? !haveSameLines(contents(output), contents(join(expectedFolder, file))) : !isPacked;
  });
  return wrong.length > 0 ? `wrong or missing: ${wrong.join(", ")}` : undefined;
}

/** Why the case fails, if it does. */
async function attempt(testCase, flags) {
  const cwd = mkdtempSync(join(tmpdir(), "tsouffle-conformance-"));
  try {
    const result = await execa(process.execPath, [CLI, ...flags, ...testCase.args], {
      cwd,
      input: Buffer.from(contents(testCase.stdin), "latin1"),
      encoding: "latin1",
      timeout: TIMEOUT_MS,
      reject: false,
    });
    return testCase.isInvalid ? judgeRefusal(testCase, result) : judgeRun(testCase, result, cwd);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

async function measure(cases, mode) {
  const pending = cases.values();
  let passed = 0;
  const lane = async () => {
    for (const testCase of pending) {
      const fault = await attempt(testCase, MODES[mode]);
      if (fault === undefined) passed++;
      else console.log(`${mode}: ${testCase.title}: ${fault}`);
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, lane));
  console.log(`${mode}: ${passed} of ${cases.length} passed`);
  if (passed < cases.length) process.exitCode = 1;
}

const command = new Command("npm run conformance --")
  .argument("<path>", "a checkout of souffle-lang/souffle, at commit a1303be3c")
  .addOption(new Option("--mode <mode>", "one mode, instead of both").choices(Object.keys(MODES)))
  .option("--only <text>", "the cases with this in their category/name", "")
  .parse();

const { mode, only } = command.opts();
// npm runs a script in the package's folder, wherever it was called from.
const checkout = resolve(process.env.INIT_CWD ?? ".", command.args[0]);
const cases = CATEGORIES.flatMap((category) => [...casesOf(checkout, category)]).filter(({ title }) =>
  title.includes(only),
);
if (cases.length === 0) command.error(`error: found no such cases under ${join(checkout, "tests")}`);
for (const each of mode ? [mode] : Object.keys(MODES)) await measure(cases, each);
