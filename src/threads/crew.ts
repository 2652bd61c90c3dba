// Computes strata with the help of worker threads, in whichever of two ways suits each.
import { repeatedVersions, type StratumSchedule, type Version } from "../model/schedule.js";
import type { Kernel } from "../runtime/evaluation/database.js";
import { Fixpoint, type Run, type Solver } from "../runtime/evaluation/fixpoint.js";
import { Division } from "./division.js";
import { Pool, type Shareable } from "./pool.js";
import { withHelp } from "./shared-scan.js";
import { Shift } from "./shift.js";

/** Threads are slow to start, so for a scan of this many rows they are started before it proves long. */
const PROMISING_ROWS = 1 << 16;

export class Crew implements Solver {
  readonly threads: number;
  readonly #pool: Pool;
  readonly #eager: boolean;

  /** An `eager` crew hands over all the work that it can, however small, which is how tests reach the workers. */
  constructor(executable: Shareable, threads: number, { eager = false } = {}) {
    this.threads = threads;
    this.#pool = new Pool(executable, threads - 1);
    this.#eager = eager;
  }

  /** Whether the main thread has had to take work back. */
  get broken(): boolean {
    return this.#pool.broken;
  }

  close(): void {
    this.#pool.stop();
  }

  *solve(run: Run, stratum: StratumSchedule, first: readonly Version[], kernels: readonly Kernel[]): Generator<void> {
    const shift = new Shift(this.#pool, run, stratum, this.#eager);
    const repeated = repeatedVersions(stratum);
    const helped = [...kernels];
    if (stratum.relations.every((id) => run.schedule.relations[id]!.storage.kind === "table")) {
      for (const version of [...first, ...repeated]) {
        for (const kernel of version.kernels) {
          // The set of a growing relation changes under a reader's feet.
          const probesOwn = kernel.probes?.some((id) => stratum.relations.includes(id));
          if (kernel.serial || kernel.scan === undefined || probesOwn) continue;
          if (run.db.relations[kernel.scan]!.size >= PROMISING_ROWS) this.#pool.start();
          helped[kernel.id] = withHelp(shift, version, kernel, kernels[kernel.id]!);
        }
      }
    }

    // Dealing reorders the rows, and a stratum that carries on must keep its old ones first.
    const isAfresh = stratum.relations.every((id) => run.db.relations[id]!.visible === 0);
    const divisible =
      stratum.pivots && isAfresh && !repeated.some(({ kernels }) => kernels.some(({ serial }) => serial));
    const division = divisible ? new Division(shift) : undefined;
    const fixpoint = new Fixpoint(run, stratum, first, helped);
    if (division) fixpoint.onRoundEnd = () => division.consider();
    let finished = false;
    try {
      yield* fixpoint.solve();
      if (division && shift.divided && (yield* division.gather())) {
        // Kernels remember their searches by round, so no round's number may come again.
        const { iteration } = run.db;
        const rest = new Fixpoint(run, stratum, [], kernels);
        run.db.iteration = iteration;
        yield* rest.solve();
      }
      finished = true;
    } finally {
      shift.end(finished);
    }
  }
}
