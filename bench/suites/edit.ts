// The wait between saving a program and seeing its compiled results: `-c`, with nothing in the cache.
import { factFolder } from "../facts/files.js";
import { rows } from "../facts/random.js";
import { attemptOn } from "../harness/contenders.js";
import { tabulateAll, target, timeRatios } from "../harness/figures.js";
import { Referee } from "../harness/outcome.js";
import type { Command } from "../harness/process.js";
import { type Attempt, Race } from "../harness/race.js";
import { recordedOutcome, type Suite } from "../harness/suite.js";
import { TSOUFFLE } from "../harness/tsouffle.js";
import { workload } from "../workloads.js";

const CASE = "ten rules";

const access = workload("access", (random) => ({
  member: rows(40, (i) => [`user${i}`, `group${random.below(10)}`]),
  nested: rows(9, (i) => [`group${i + 1}`, `group${random.below(i + 1)}`]),
  contents: rows(99, (i) => [`item${random.below(i + 1)}`, `item${i + 1}`]),
  grant: rows(12, () => [`group${random.below(10)}`, `item${random.below(40)}`]),
  ban: rows(10, () => [`user${random.below(40)}`, `item${random.below(40)}`]),
}));

export const edit: Suite = {
  title: "From an edit to its result",
  async run({ peer, contenders, runs }) {
    const variant = { scale: 1, seed: 1 };
    const facts = factFolder(access, variant);
    const referee = new Referee(recordedOutcome(access, variant));
    const attempts: Record<string, Attempt> = {};
    const enter = (name: string, command: Command): void => {
      attempts[name] = attemptOn(facts, referee, name, async () => [...command, "-c", access.program]);
    };
    if (peer && contenders.includes("souffle-compiled")) enter("souffle -c", [peer.path]);
    if (contenders.includes("compiled")) enter("tsouffle -c", TSOUFFLE);

    const race = new Race(runs);
    await race.heat(CASE, attempts);
    const { timings, failures } = race;
    return {
      timings,
      failures,
      notes: ["The rows of every run were checked against expected.json."],
      tables: tabulateAll("Seconds", timings, "seconds"),
      targets: target("tsouffle -c / souffle -c", timeRatios(timings, "tsouffle -c", "souffle -c").get(CASE), 0.1),
    };
  },
};
