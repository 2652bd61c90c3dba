// The steps that run the rest of a kernel many times.
import { ROW_NUMBER, type Schedule } from "../model/schedule.js";
import type { Binding, Lookup, Loop, Scan } from "../plan/steps.js";
import type { Database, Kernel } from "../runtime/evaluation/database.js";
import { Equivalence } from "../runtime/relations/equivalence.js";
import type { Table } from "../runtime/relations/table.js";
import { BATCH } from "../runtime/storage/memory.js";
import { rank } from "../runtime/values/words.js";
import type { Frame, Value } from "./frame.js";
import type { Next } from "./tests.js";

export class LoopBuilder {
  readonly #db: Database;
  readonly #schedule: Schedule;
  readonly #frame: Frame;

  constructor(db: Database, schedule: Schedule, frame: Frame) {
    this.#db = db;
    this.#schedule = schedule;
    this.#frame = frame;
  }

  /** The outermost loop, which stops when the meter runs out. */
  sliced(scan: Scan, next: Next): Kernel {
    const { meter } = this.#db;
    const source = this.#source(scan);
    const bind = this.#rowBinder(scan.binds);
    if (scan.among) {
      const index = this.#db.index(scan.among.index);
      const find = this.#frame.group(scan.among.index, scan.among.args);
      return (lo, hi) => {
        const { rows, arity } = source();
        const group = find();
        for (let at = index.seek(group, lo), end = index.seek(group, hi); at < end; at++) {
          const row = index.values[at]!;
          if (row > lo && meter.left-- <= 0) return row;
          bind(rows, row * arity, row);
          next();
        }
        return hi;
      };
    }
    const ahead = (scan.ahead ?? []).map(
      ({ index, columns }) => [this.#db.index(index), Int32Array.from(columns)] as const,
    );
    return (lo, hi) => {
      const table = source();
      const { rows, arity } = table;
      for (let row = lo; row < hi; row++) {
        if (row > lo && meter.left-- <= 0) return row;
        if ((row - lo) % BATCH === 0) for (const [index, columns] of ahead) index.prefetch(table, row, columns);
        bind(rows, row * arity, row);
        next();
      }
      return hi;
    };
  }

  inner(loop: Loop, next: Next): Next {
    const { meter } = this.#db;
    const { registers } = this.#frame;
    switch (loop.kind) {
      case "scan": {
        const { delta } = loop;
        const source = this.#source(loop);
        const bind = this.#rowBinder(loop.binds);
        return () => {
          const { rows, arity, deltaStart, visible } = source();
          for (let row = delta ? deltaStart : 0; row < visible; row++) {
            meter.left--;
            bind(rows, row * arity, row);
            if (next()) return true;
          }
          return false;
        };
      }
      case "lookup":
        return this.#lookup(loop, next);
      case "members": {
        const relation = this.#db.equivalence(loop.relation);
        const [first, count] = loop.args.map((arg) => this.#frame.value(arg)) as [Value, Value];
        const slot = this.#frame.slot(loop.variable);
        return () => {
          for (let node = first(), left = count(); left > 0; node = relation.next(node), left--) {
            meter.left--;
            registers[slot] = relation.value(node);
            if (next()) return true;
          }
          return false;
        };
      }
      case "range": {
        const range = this.#db.range(loop.type);
        const bounds = this.#frame.words(loop.args);
        const slot = this.#frame.slot(loop.variable);
        return () => {
          const words = bounds();
          for (range.start(words[0]!, words[1]!, words[2]); range.next(); meter.left--) {
            registers[slot] = range.value;
            if (next()) return true;
          }
          return false;
        };
      }
    }
  }

  #source({ relation, delta }: Scan): () => Table {
    const source = this.#db.relations[relation]!;
    return source instanceof Equivalence ? () => source.spans(delta) : () => source;
  }

  #rowBinder(binds: readonly Binding[]): (rows: Int32Array, at: number, row: number) => void {
    const { registers } = this.#frame;
    const columns = Int32Array.from(binds, ({ column }) => column);
    const slots = Int32Array.from(binds, ({ variable }) => this.#frame.slot(variable));
    return (rows, at, row) => {
      for (let i = 0; i < slots.length; i++)
        registers[slots[i]!] = columns[i] === ROW_NUMBER ? row : rows[at + columns[i]!]!;
    };
  }

  #lookup(lookup: Lookup, next: Next): Next {
    const { index: id, args, binds, low, high, direction } = lookup;
    const { meter } = this.#db;
    const { registers } = this.#frame;
    const index = this.#db.index(id);
    const { values: columns, sorted = "number" } = this.#schedule.indexes[id]!;
    const stride = columns.length;
    const find = this.#frame.group(id, args);
    const offsets = Int32Array.from(binds, ({ column }) => columns.indexOf(column));
    const slots = Int32Array.from(binds, ({ variable }) => this.#frame.slot(variable));

    if (binds.length === 1 && !low && !high) {
      const [offset, slot] = [offsets[0]!, slots[0]!];
      return () => {
        const group = find();
        const { values } = index;
        const start = index.start(group);
        const end = index.end(group);
        meter.left -= end - start;
        for (let at = start; at < end; at++) {
          registers[slot] = values[stride * at + offset]!;
          if (next()) return true;
        }
        return false;
      };
    }

    const [least, greatest] = this.#frame.limits(lookup);
    const step = direction === "down" ? -1 : 1;
    const ranked = sorted === "number" ? undefined : slots[offsets.indexOf(0)];
    return () => {
      const group = find();
      const { values } = index;
      const start = least ? index.seek(group, least()) : index.start(group);
      const end = greatest ? index.seekPast(group, start, greatest()) : index.end(group);
      for (let left = end - start, at = step > 0 ? start : end - 1; left > 0; left--, at += step) {
        meter.left--;
        for (let i = 0; i < slots.length; i++) registers[slots[i]!] = values[stride * at + offsets[i]!]!;
        if (ranked !== undefined) registers[ranked] = rank(sorted, registers[ranked]!);
        if (next()) return true;
      }
      return false;
    };
  }
}
