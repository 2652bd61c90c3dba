// `npm run bench`: runs the chosen suites, and prints each one's tables as it ends.
import { writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { Command, InvalidArgumentError, Option } from "commander";
import { isSouffle, MODES } from "./harness/modes.js";
import { findPeers } from "./harness/peers.js";
import { measuresMemory } from "./harness/process.js";
import { findPrograms } from "./harness/programs.js";
import { Souffle } from "./harness/souffle.js";
import type { Settings } from "./harness/suite.js";
import { sectionMarkdown } from "./report/markdown.js";
import type { Findings, Results, Section } from "./results.js";
import { SUITES, type SuiteName } from "./suites/index.js";
import { WORKLOADS } from "./workloads.js";

interface Options extends Omit<Settings, "workloads" | "hugePages" | "tolerance"> {
  readonly suites?: readonly SuiteName[];
  readonly workloads: string;
  readonly hugePages: "on" | "off";
  /** In percent. */
  readonly tolerance: number;
  readonly json?: string;
}

function pick<Name extends string>(list: string, choices: readonly Name[]): Name[] {
  const names: readonly string[] = list === "all" ? choices : list.split(",");
  const unknown = names.find((name) => !choices.some((choice) => choice === name));
  if (unknown !== undefined) throw new InvalidArgumentError(`"${unknown}" is not one of ${choices.join(", ")}.`);
  return choices.filter((choice) => names.includes(choice));
}

function listOption(name: string, choices: readonly string[]): Option {
  const help = `"all", or some of ${choices.join(", ")}`;
  return new Option(`--${name} <list>`, help).argParser((list) => pick(list, choices));
}

function percentage(text: string): number {
  return text === "0" ? 0 : positive(text);
}

function positive(text: string): number {
  if (Number.isFinite(Number(text)) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("It must be a number above zero.");
}

function whole(text: string): number {
  if (Number.isInteger(positive(text))) return Number(text);
  throw new InvalidArgumentError("It must be a whole number.");
}

/** Reports what goes wrong in reading a path as a fault of its flag. */
function pathArgument<T>(read: (path: string) => T): (path: string) => T {
  return (path) => {
    try {
      return read(path);
    } catch (error) {
      throw new InvalidArgumentError((error as Error).message);
    }
  };
}

function describeMachine(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB`;
  const system = `${process.platform} ${process.arch}, Node ${process.versions.node}`;
  return `${cpus()[0]?.model.trim() ?? "Unknown CPU"}, ${availableParallelism()} cores, ${memory}, ${system}`;
}

const command: Command = new Command("npm run bench --")
  .option(
    "--souffle <path>",
    "the executable of a native Soufflé to measure against",
    pathArgument((path) => new Souffle(path)),
  )
  .option(
    "--programs <dir>",
    "race these programs, each a folder with program.dl and facts/",
    pathArgument(findPrograms),
    [],
  )
  .option(
    "--peers <dir>",
    "also time other engines, each a folder with an executable per workload",
    pathArgument(findPeers),
    [],
  )
  .addOption(listOption("suites", Object.keys(SUITES)))
  .option("--workloads <list>", '"all", or the names of some workloads and programs', "all")
  .addOption(listOption("modes", MODES).default(MODES, "all"))
  .addOption(listOption("contenders", MODES).hideHelp())
  .addOption(new Option("--huge-pages <setting>", "for every timed process").choices(["on", "off"]).default("on"))
  .option("--tolerance <percent>", "how far a count of rows from --programs may be off", percentage, 1)
  .option("--runs <n>", "keep the best of this many runs", whole, 3)
  .option("--scale <factor>", "multiply the size of the input", positive, 1)
  .option("--seed <n>", "the seed of the facts", whole, 1)
  .option("--json <file>", "save the results, for `npm run bench:report`");

function chooseWorkloads({ workloads, programs }: Options): string[] {
  try {
    return pick(
      workloads,
      [...programs, ...WORKLOADS].map(({ name }) => name),
    );
  } catch (error) {
    command.error(`error: --workloads: ${(error as Error).message}`);
  }
}

// `--contenders` is another name for `--modes`.
const options = command.parse().opts<Options & { readonly contenders?: Options["modes"] }>();
const { json, programs, souffle, suites = programs.length > 0 ? ["programs"] : ["main", "edit"] } = options;
const settings: Settings = {
  ...options,
  workloads: chooseWorkloads(options),
  modes: (options.contenders ?? options.modes).filter((mode) => souffle || !isSouffle(mode)),
  hugePages: options.hugePages === "on",
  tolerance: options.tolerance / 100,
};
if (settings.modes.length === 0) command.error("error: those modes need --souffle");
if (suites.join() === "programs" && programs.length === 0) command.error("error: that suite needs --programs");
if (!suites.includes("programs") && programs.length > 0)
  command.error("error: --programs needs programs among --suites");

const sections: Section[] = [];
const results: Results = { machine: describeMachine(), sections };
const save = (): void => (json ? writeFileSync(json, `${JSON.stringify(results, null, 2)}\n`) : undefined);

// Saved before the first suite too: a bad path shows at once, and an interrupted run keeps what it had.
save();
console.log(`${results.machine}\n`);
if (!measuresMemory) console.log("Peak memory is not measured: there is no GNU or BSD `time` on the PATH.\n");
// Leave through `exit`, which removes the scratch folder.
process.on("SIGINT", () => process.exit(130));
process.on("SIGTERM", () => process.exit(143));

for (const name of suites.filter((name) => name !== "programs" || programs.length > 0)) {
  const suite = await SUITES[name]();
  const { runs, scale, seed, hugePages } = settings;
  const place = sections.length;
  const record = (findings: Findings): Section => {
    const section = { suite: name, title: suite.title, runs, scale, seed, hugePages, ...findings };
    sections[place] = section;
    save();
    return section;
  };
  const section = record(await suite.run(settings, record));
  console.log(sectionMarkdown(section));
  if (section.failures.length > 0) process.exitCode = 1;
}
