// The stages that make records and take them apart.
import type { Dictionary, Entries } from "../storage/dictionary.js";
import { touchPositions } from "../storage/prefetch.js";
import { SEGMENT_BITS } from "../storage/rows.js";
import type { Columns } from "./join.js";
import { HASHING, keep, POSITIONS, Stage } from "./stage.js";

export class Pack extends Stage {
  override weight = HASHING;
  private readonly records: Dictionary;
  private readonly fields: Int32Array;
  private readonly ids: number;
  /** If given, it makes no record, and drops the rows whose record was never made. */
  private readonly live: Int32Array | undefined;

  constructor(records: Dictionary, fields: Int32Array, ids: number, live?: Int32Array) {
    super();
    this.records = records;
    this.fields = fields;
    this.ids = ids;
    this.live = live;
  }

  accept(words: Int32Array, count: number): number {
    const { records, fields, ids, live } = this;
    if (!live) {
      records.intern(words, fields, count, words, ids);
      return count;
    }
    const positions = POSITIONS;
    let kept = 0;
    records.find(words, fields, count, words, ids, true);
    for (let i = 0; i < count; i++) {
      positions[kept] = i;
      kept += +(words[ids + i]! >= 0);
    }
    return keep(words, live, positions, kept, count);
  }
}

export class Unpack extends Stage {
  private readonly entries: Entries;
  private readonly ids: number;
  /** The fields that are known. A branch's tag is the first, so no field of another branch is read. */
  private readonly checked: Columns;
  private readonly fetched: Columns;
  /** The vectors that it does not bind itself. */
  private readonly live: Int32Array;

  constructor(entries: Entries, ids: number, checked: Columns, fetched: Columns, live: Int32Array) {
    super();
    this.entries = entries;
    this.ids = ids;
    this.checked = checked;
    this.fetched = fetched;
    this.live = live;
  }

  accept(words: Int32Array, count: number): number {
    const { entries, ids, checked, fetched } = this;
    touchPositions(entries.rows.segments, SEGMENT_BITS, words, ids, ids + count);
    const positions = POSITIONS;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      positions[kept] = i;
      kept += +(words[ids + i] !== 0);
    }
    for (let k = 0; k < checked.columns.length; k++) {
      const field = checked.columns[k]!;
      const expected = checked.vectors[k]!;
      const listed = kept;
      kept = 0;
      for (let at = 0; at < listed; at++) {
        const i = positions[at]!;
        positions[kept] = i;
        kept += +(entries.get(words[ids + i]! + field) === words[expected + i]);
      }
    }
    for (let k = 0; k < fetched.columns.length; k++) {
      const field = fetched.columns[k]!;
      const vector = fetched.vectors[k]!;
      for (let at = 0; at < kept; at++) words[vector + at] = entries.get(words[ids + positions[at]!]! + field);
    }
    return keep(words, this.live, positions, kept, count);
  }
}
