// The other way to use threads: where a recursion has pivots, each thread takes some of their values
// through all the remaining rounds, in tables of its own. They meet again only at the end.
import { repeatedVersions } from "../model/schedule.js";
import type { Table } from "../runtime/relations/table.js";
import { type Batch, imagesFor, type Share } from "./protocol.js";
import { deal, load } from "./shares.js";
import type { Shift } from "./shift.js";

/** The rounds must have run this long, and longer for each row that would have to be dealt. */
const LEAST_MS = 4;
const MS_PER_ROW = 1e-5;
/** Every thread pays the fixed cost of a round, which is most of a round with fewer new rows than this. */
const LEAST_ROWS = 64;
const PROMISING_ROWS = 1024;

export class Division {
  readonly #shift: Shift;
  readonly #tables: readonly Table[];
  #began: number | undefined;
  #patience = LEAST_MS;
  /** The shares that workers have, one list for each. */
  #given: readonly (readonly Share[])[] = [];

  constructor(shift: Shift) {
    this.#shift = shift;
    this.#tables = shift.stratum.relations.map((id) => shift.run.db.table(id));
  }

  /** At the end of a round, divides the work if it has been long and is not yet dying down. */
  consider(): void {
    const shift = this.#shift;
    if (!shift.isFree) return;
    this.#began ??= performance.now();
    let rows = 0;
    let growth = 0;
    let fresh = 0;
    for (const { size, visible, deltaStart } of this.#tables) {
      rows += size;
      fresh += size - visible;
      growth += size - visible - (visible - deltaStart);
    }
    if (!shift.eager && (growth < 0 || fresh < LEAST_ROWS)) return;
    // It takes them longer to start than the rounds take to show that they are worth dividing.
    if (fresh >= PROMISING_ROWS) shift.pool.start();
    const elapsed = performance.now() - this.#began;
    if (!shift.eager && elapsed < this.#patience + MS_PER_ROW * rows) return;
    this.#patience = 2 * elapsed;
    const [own, ...given] = deal(this.#tables, shift.stratum.pivots!, shift.pool.size + 1) ?? [];
    if (own) this.#divide(own, given);
  }

  /** Waits for the workers' rows. Says whether they failed, in which case their shares are back as new rows. */
  *gather(): Generator<void, boolean> {
    const { pool } = this.#shift;
    const results: (readonly Batch[])[] = [];
    const idle = new Int32Array(new SharedArrayBuffer(4));
    for (let waits = 1; results.length < this.#given.length && !pool.broken; waits++) {
      const batches = pool.receive();
      if (batches) results.push(batches);
      else Atomics.wait(idle, 0, 0, 0.5);
      if (waits % 8 === 0) yield;
    }
    const failed = results.length < this.#given.length;
    if (failed) pool.stop();
    for (const batches of failed ? this.#given : results) {
      this.#tables.forEach((table, i) => {
        const { words, count } = batches[i]!;
        if (failed) {
          table.ensureSet();
          table.insertAll(words, 0, count);
        } else {
          table.dropSet();
          table.appendAll(words, count);
        }
      });
    }
    return failed;
  }

  #divide(own: readonly Share[], given: readonly (readonly Share[])[]): void {
    const shift = this.#shift;
    const { db, schedule } = shift.run;
    const isEarlier = (relation: number): boolean => !shift.stratum.relations.includes(relation);
    const kernels = repeatedVersions(shift.stratum).flatMap((version) => version.kernels);
    for (const { indexes = [], probes = [] } of kernels) {
      for (const id of indexes) if (isEarlier(schedule.indexes[id]!.relation)) db.index(id).update();
      for (const id of probes.filter(isEarlier)) db.table(id).ensureSet();
    }
    const images = imagesFor(db, schedule, kernels, isEarlier);
    given.forEach((shares, worker) => void shift.post({ kind: "solve", shares, images }, worker));
    this.#tables.forEach((table, i) => void load(table, own[i]!));
    this.#given = given;
    shift.divided = true;
  }
}
