// Reading a finished relation: its size, one row, the rows with given values, its classes.
import type { Rows } from "../storage/rows.js";
import { copyWords, sequence } from "../storage/vectors.js";
import type { Equivalence } from "./equivalence.js";
import type { Relation } from "./relation.js";
import type { Table } from "./table.js";

/** `next` moves to the next row, if there is one, and puts its words in `row`. */
export interface RowCursor {
  readonly row: Int32Array;
  next(): boolean;
}

/** It goes by a method, so that a bundle which has no `eqrel` can leave the class out. */
function isEquivalence(relation: Relation): relation is Equivalence {
  return "classOf" in relation;
}

export class Output {
  readonly relation: Relation;
  #releasedSize: number | undefined;

  constructor(relation: Relation) {
    this.relation = relation;
  }

  get size(): number {
    return this.#releasedSize ?? this.relation.size;
  }

  /** Frees all but the size. */
  release(): void {
    this.#releasedSize = this.size;
    this.relation.clear();
  }

  has(row: Int32Array): boolean {
    const { relation } = this;
    if (!isEquivalence(relation)) return relation.table.has(row);
    const leader = relation.leader(row[0]!);
    return leader !== undefined && leader === relation.leader(row[1]!);
  }

  /** The rows that have `values` in `columns`. */
  select(columns: readonly number[] = [], values: ArrayLike<number> = []): RowCursor {
    const { relation } = this;
    if (isEquivalence(relation)) {
      return pairCursor(this.#pairs(relation, values[columns.indexOf(0)], values[columns.indexOf(1)]));
    }
    const { table } = relation;
    return columns.length === 0 ? new TableCursor(table.rows, 0, table.size) : lookUp(table, columns, values);
  }

  /** The members of the class of a value in an `eqrel`. */
  classOf(value: number): number[] {
    return (this.relation as Equivalence).classOf(value);
  }

  classes(): number[][] {
    return Array.from((this.relation as Equivalence).leaders(), (leader) => this.classOf(leader));
  }

  /** The pairs with the given first and second members, as products of two lists. */
  *#pairs(relation: Equivalence, first: number | undefined, second: number | undefined): Generator<Product> {
    if (first !== undefined && second !== undefined) {
      if (this.has(Int32Array.of(first, second))) yield [[first], [second]];
    } else if (first !== undefined) {
      yield [[first], this.classOf(first)];
    } else if (second !== undefined) {
      yield [this.classOf(second), [second]];
    } else {
      for (const leader of relation.leaders()) {
        const members = this.classOf(leader);
        yield [members, members];
      }
    }
  }
}

export class TableCursor implements RowCursor {
  readonly row: Int32Array;
  readonly #rows: Rows;
  #at: number;
  #end: number;

  constructor(rows: Rows, start: number, end: number) {
    this.row = new Int32Array(rows.width);
    this.#rows = rows;
    this.#at = start;
    this.#end = end;
  }

  seek(start: number, end: number): void {
    this.#at = start;
    this.#end = end;
  }

  next(): boolean {
    if (this.#at === this.#end) return false;
    const rows = this.#rows;
    const { width } = rows;
    const at = this.#at++;
    if (width > 0) copyWords(rows.segments[at >>> rows.shift]!, (at & rows.mask) * width, this.row, 0, width);
    return true;
  }
}

function lookUp(table: Table, key: readonly number[], values: ArrayLike<number>): RowCursor {
  const index = table.hashIndex(key, false);
  while (index.backlog > 0) index.advance();
  const { length } = key;
  const words = Int32Array.from({ length: length + 4 }, (_, i) => values[i] ?? 0);
  index.find(words, sequence(length), 1, { parents: length, blocks: length + 1, starts: length + 2, ends: length + 3 });
  // A copy, since the index may change while the cursor is in use.
  const items = table.rows.memory.blocks[words[length + 1]!]!.slice(words[length + 2], words[length + 3]);
  const { covered } = index;
  const row = new Int32Array(table.arity);
  let at = 0;
  const next = (): boolean => {
    while (at < items.length) {
      if (covered.length > 0) {
        row[key[0]!] = words[0]!;
        for (const column of covered) row[column] = items[at++]! - 1;
        return true;
      }
      const number = items[at++]! - 1;
      for (let column = 0; column < row.length; column++) row[column] = table.rows.get(number, column);
      if (key.every((column, k) => row[column] === words[k])) return true;
    }
    return false;
  };
  return { row, next };
}

type Product = readonly [readonly number[], readonly number[]];

function pairCursor(products: Iterator<Product>): RowCursor {
  const row = new Int32Array(2);
  let [lefts, rights]: Product = [[], []];
  let at = 0;
  const next = (): boolean => {
    while (at === lefts.length * rights.length) {
      const product = products.next();
      if (product.done) return false;
      [lefts, rights] = product.value;
      at = 0;
    }
    row[0] = lefts[Math.floor(at / rights.length)]!;
    row[1] = rights[at++ % rights.length]!;
    return true;
  };
  return { row, next };
}
