// The workers' time on one stratum.
import type { StratumSchedule } from "../model/schedule.js";
import type { Run } from "../runtime/evaluation/fixpoint.js";
import type { Pool } from "./pool.js";
import type { Order } from "./protocol.js";

export class Shift {
  readonly pool: Pool;
  readonly run: Run;
  readonly stratum: StratumSchedule;
  readonly eager: boolean;
  /** They have shares of their own to work on. */
  divided = false;
  #entered = false;

  constructor(pool: Pool, run: Run, stratum: StratumSchedule, eager: boolean) {
    this.pool = pool;
    this.run = run;
    this.stratum = stratum;
    this.eager = eager;
  }

  get isFree(): boolean {
    return !this.divided && !this.pool.broken;
  }

  post(order: Order, worker?: number): void {
    const { pool, run } = this;
    if (!this.#entered) {
      pool.start();
      pool.post({ kind: "enter", stratum: run.schedule.strata.indexOf(this.stratum), constants: run.db.constants });
      this.#entered = true;
    }
    pool.post(order, worker);
  }

  /** After an abort or an error, workers may still be reading what is about to change. */
  end(finished: boolean): void {
    if (!this.#entered) return;
    if (finished) this.pool.post({ kind: "leave" });
    else this.pool.stop();
  }
}
