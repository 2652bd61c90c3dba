// `npm run bench`: runs the chosen suites, and prints each one's tables as it ends.
import { writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { Command, InvalidArgumentError, Option } from "commander";
import { CONTENDERS, isPeer } from "./harness/contenders.js";
import { Peer } from "./harness/peer.js";
import { measuresMemory } from "./harness/process.js";
import type { Settings } from "./harness/suite.js";
import { sectionMarkdown } from "./report/markdown.js";
import type { Results, Section } from "./results.js";
import { SUITES, type SuiteName } from "./suites/index.js";
import { WORKLOADS } from "./workloads.js";

interface Options extends Omit<Settings, "peer"> {
  readonly souffle?: Peer;
  readonly suites: readonly SuiteName[];
  readonly json?: string;
}

function listOption(name: string, choices: readonly string[], initial = choices): Option {
  return new Option(`--${name} <list>`, `"all", or some of ${choices.join(", ")}`)
    .default(initial, initial === choices ? "all" : initial.join())
    .argParser((list) => {
      const names = list === "all" ? choices : list.split(",");
      const unknown = names.find((name) => !choices.includes(name));
      if (unknown !== undefined) throw new InvalidArgumentError(`"${unknown}" is not one of ${choices.join(", ")}.`);
      return choices.filter((choice) => names.includes(choice));
    });
}

function positive(text: string): number {
  if (Number.isFinite(Number(text)) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("It must be a number above zero.");
}

function whole(text: string): number {
  if (Number.isInteger(positive(text))) return Number(text);
  throw new InvalidArgumentError("It must be a whole number.");
}

function peerAt(path: string): Peer {
  try {
    return new Peer(path);
  } catch (error) {
    throw new InvalidArgumentError(`It must be the path of Soufflé's executable: ${(error as Error).message}`);
  }
}

function describeMachine(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB`;
  const system = `${process.platform} ${process.arch}, Node ${process.versions.node}`;
  return `${cpus()[0]?.model.trim() ?? "Unknown CPU"}, ${availableParallelism()} cores, ${memory}, ${system}`;
}

const command = new Command("npm run bench --")
  .option("--souffle <path>", "a native Soufflé to measure against", peerAt)
  .addOption(listOption("suites", Object.keys(SUITES), ["main", "edit"]))
  .addOption(
    listOption(
      "workloads",
      WORKLOADS.map(({ name }) => name),
    ),
  )
  .addOption(listOption("contenders", CONTENDERS))
  .option("--runs <n>", "keep the best of this many runs", whole, 3)
  .option("--scale <factor>", "multiply the size of the input", positive, 1)
  .option("--seed <n>", "the seed of the facts", whole, 1)
  .option("--json <file>", "save the results, for `npm run bench:report`");

const { souffle: peer, suites, json, ...options } = command.parse().opts<Options>();
const settings: Settings = { ...options, peer, contenders: options.contenders.filter((name) => peer || !isPeer(name)) };
if (settings.contenders.length === 0) command.error("error: those contenders need --souffle");

const sections: Section[] = [];
const results: Results = { machine: describeMachine(), sections };
const save = (): void => (json ? writeFileSync(json, `${JSON.stringify(results, null, 2)}\n`) : undefined);

// Saved before each suite too: a bad path shows at once, and an interrupted run keeps what it had.
save();
console.log(`${results.machine}\n`);
if (!measuresMemory) console.log("Peak memory is not measured: there is no GNU or BSD `time` on the PATH.\n");
// Leave through `exit`, which removes the scratch folder.
process.on("SIGINT", () => process.exit(130));
process.on("SIGTERM", () => process.exit(143));

for (const name of suites) {
  const suite = await SUITES[name]();
  const section = {
    suite: name,
    title: suite.title,
    runs: settings.runs,
    scale: settings.scale,
    ...(await suite.run(settings)),
  };
  sections.push(section);
  save();
  console.log(sectionMarkdown(section));
  if (section.failures.length > 0) process.exitCode = 1;
}
