// Reading a finished relation: its size, one row, the rows with given values, its classes.
import { ROW_NUMBER } from "../../model/schedule.js";
import { copyWords } from "../storage/memory.js";
import { RowIndex } from "../storage/row-index.js";
import type { Equivalence } from "./equivalence.js";
import { Table } from "./table.js";

/** `next` moves to the next row, if there is one, and puts its words in `row`. */
export interface RowCursor {
  readonly row: Int32Array;
  next(): boolean;
}

export class Output {
  readonly relation: Table | Equivalence;
  /** By their key columns. */
  readonly #indexes = new Map<string, RowIndex>();

  constructor(relation: Table | Equivalence) {
    this.relation = relation;
  }

  get size(): number {
    return this.relation.size;
  }

  has(row: Int32Array): boolean {
    if (this.relation instanceof Table) this.relation.ensureSet();
    return this.relation.has(row);
  }

  /** The rows that have `values` in `columns`. */
  select(columns: readonly number[] = [], values: ArrayLike<number> = []): RowCursor {
    const { relation } = this;
    if (!(relation instanceof Table)) {
      return pairCursor(this.#pairs(values[columns.indexOf(0)], values[columns.indexOf(1)]));
    }
    if (columns.length === 0) return new TableCursor(relation, undefined, 0, relation.size);
    const name = columns.join();
    const index = this.#indexes.get(name) ?? new RowIndex(relation, { key: columns, values: [ROW_NUMBER] });
    this.#indexes.set(name, index);
    relation.visible = relation.size;
    index.update();
    const group = index.find(new Int32Array(values));
    return new TableCursor(relation, index.values, index.start(group), index.end(group));
  }

  /** The members of the class of a value in an `eqrel`. */
  classOf(value: number): number[] {
    return this.#members((this.relation as Equivalence).leader(value));
  }

  classes(): number[][] {
    return Array.from((this.relation as Equivalence).leaders(), (leader) => this.#members(leader));
  }

  #members(leader: number): number[] {
    const relation = this.relation as Equivalence;
    const members: number[] = [];
    for (let node = leader; node !== 0; node = relation.next(node)) members.push(relation.value(node));
    return members;
  }

  /** The pairs with the given first and second members, as products of two lists. */
  *#pairs(first: number | undefined, second: number | undefined): Generator<Product> {
    const relation = this.relation as Equivalence;
    if (first !== undefined && second !== undefined) {
      if (relation.has2(first, second)) yield [[first], [second]];
    } else if (first !== undefined) {
      yield [[first], this.classOf(first)];
    } else if (second !== undefined) {
      yield [this.classOf(second), [second]];
    } else {
      for (const leader of relation.leaders()) {
        const members = this.#members(leader);
        yield [members, members];
      }
    }
  }
}

class TableCursor implements RowCursor {
  readonly row: Int32Array;
  readonly #rows: Int32Array;
  readonly #rowNumbers: Int32Array | undefined;
  #at: number;
  readonly #end: number;

  constructor(table: Table, rowNumbers: Int32Array | undefined, start: number, end: number) {
    this.row = new Int32Array(table.arity);
    this.#rows = table.rows;
    this.#rowNumbers = rowNumbers;
    this.#at = start;
    this.#end = end;
  }

  next(): boolean {
    if (this.#at === this.#end) return false;
    const { row } = this;
    const number = this.#rowNumbers ? this.#rowNumbers[this.#at]! : this.#at;
    copyWords(this.#rows, number * row.length, row, 0, row.length);
    this.#at++;
    return true;
  }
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
