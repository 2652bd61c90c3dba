// `tsouffle [flags] program.dl`, which stands in for `souffle`.
import { createRequire } from "node:module";
import { SouffleError } from "../model/error.js";
import type { Executable } from "../runtime/evaluation/database.js";
import type { Checked } from "../semantics/check.js";
import type { CheckedProgram } from "../semantics/checked.js";
import { describeFlags, Flags, parseCommandLine, usageError } from "./flags/flags.js";
import { refusals, SOUFFLE_FLAGS, type SouffleFlags } from "./flags/souffle-flags.js";
import { run } from "./run.js";
import { checkFile, checkWarningNames, formatDiagnostics, wanted, withPragmaFlags } from "./source.js";
import { print, printError } from "./terminal.js";

const USAGE = `Usage: tsouffle [flags] program.dl    Run a Soufflé program.
       tsouffle check --help          Report errors without running.
       tsouffle generate --help       Write typed TypeScript modules.
`;

export async function souffleCommand(args: string[]): Promise<number> {
  const { flags: given, operands } = parseCommandLine(SOUFFLE_FLAGS, args);
  const flags = withPragmaFlags(given);
  if (flags.has("version") || flags.has("help") || args.length === 0) {
    await print(flags.has("version") ? version() : `${USAGE}\n${describeFlags(SOUFFLE_FLAGS)}`);
    return 0;
  }
  const [refusal] = refusals(flags);
  if (refusal !== undefined) throw new SouffleError("UNSUPPORTED", refusal);
  checkWarningNames(flags);
  const [path, second] = operands;
  if (path === undefined) throw usageError("name a .dl file to run; --help lists the flags");
  if (second !== undefined) throw usageError(`one program runs at a time, but there are ${path} and ${second}`);
  if (flags.all("show").includes("parse-errors")) return (await import("./show.js")).showParseErrors(path, flags);

  const checked = checkAndReport(path, flags);
  if (checked) await dispatch(path, checked, flags.over(checked.pragmas));
  return checked ? 0 : 1;
}

function version(): string {
  const { version } = createRequire(import.meta.url)("tsouffle/package.json");
  return `tsouffle ${version}\nLanguage: Soufflé 2.5\nWord size: 32 bits\n`;
}

/** Prints the diagnostics, and returns `undefined` if one is an error. */
function checkAndReport(path: string, flags: SouffleFlags): Checked | undefined {
  try {
    const checked = checkFile(path, flags);
    const all = flags.over(checked.pragmas);
    // An unsupported flag is an error. An unsupported pragma only warns, since the user may not own the program.
    const ignored = all.has("no-warn") ? [] : refusals(new Flags(checked.pragmas));
    const notes = ignored.map((refusal) => `${path}: warning: a .pragma is ignored, as ${refusal}\n`);
    const report = formatDiagnostics(wanted(checked.warnings, all)) + notes.join("");
    if (report !== "") printError(report);
    return checked;
  } catch (error) {
    if (!(error instanceof SouffleError) || error.diagnostics.length === 0) throw error;
    printError(formatDiagnostics(wanted(error.diagnostics, flags)));
    return undefined;
  }
}

async function dispatch(path: string, checked: Checked, flags: SouffleFlags): Promise<void> {
  if (flags.has("show")) return (await import("./show.js")).showStages(checked, flags.all("show"));
  const module = flags.get("generate");
  const script = flags.get("dl-program");
  const explains = wantsPrompt(flags);
  if (module !== undefined) await (await import("./module.js")).writeModule(module, path, flags, explains);
  if (script !== undefined) await (await import("./script.js")).writeScript(script, checked, flags, explains);
  const compiles = flags.has("compile") || flags.has("compile-many");
  if (!compiles && (module !== undefined || script !== undefined)) return;
  const build = compiles ? compiled : interpreted;
  if (!explains) return run(await build(checked.program), flags);
  const traced = (await import("../provenance/trace.js")).trace(checked.program);
  await run(await build(traced.program), flags, (await import("./explain/prompt.js")).promptFor(traced));
}

/** Soufflé's `explore` is the same prompt in a full-screen window. */
function wantsPrompt(flags: SouffleFlags): boolean {
  const mode = flags.get("provenance") ?? "none";
  if (!/^(none|explain|explore)$/.test(mode)) {
    throw usageError(`-t takes none, explain or explore, not ${JSON.stringify(mode)}`);
  }
  return mode !== "none";
}

async function compiled(program: CheckedProgram): Promise<Executable> {
  return (await import("../../codegen/cache/cache.js")).compile(program);
}

async function interpreted(program: CheckedProgram): Promise<Executable> {
  const [{ plan }, { interpret }] = await Promise.all([
    import("../plan/plan.js"),
    import("../interpreter/interpret.js"),
  ]);
  return interpret(plan(program));
}
