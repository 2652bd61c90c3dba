// The rows of one relation, with an index for each set of columns that is looked up.
import { keyOf, type Row } from "../program.js";

/** An index does not tell the two zeros apart, so its reader must check the rows that it gives. */
const looseKeyOf = (values: Row) => keyOf(values).replace(/-0(?![.\d])/g, "0");

/** The rows whose value in the column is from `low` to `high`. */
export interface Bounds {
  column: number;
  low: number;
  high: number;
}

interface Group {
  rows: Row[];
  /** By column. */
  sorted: Row[][];
}

export class Table {
  readonly #rows = new Map<string, Row>();
  readonly #indexes = new Map<string, { columns: number[]; groups: Map<string, Group> }>();

  constructor(rows: Row[] = []) {
    for (const row of rows) this.add(row);
  }

  get rows(): Row[] {
    return [...this.#rows.values()];
  }

  /** Says whether the row was new. */
  add(row: Row): boolean {
    const key = keyOf(row);
    if (this.#rows.has(key)) return false;
    this.#rows.set(key, row);
    for (const { columns, groups } of this.#indexes.values()) addToGroup(row, columns, groups);
    return true;
  }

  remove(row: Row): void {
    this.#rows.delete(keyOf(row));
    for (const { columns, groups } of this.#indexes.values()) {
      const key = looseKeyOf(columns.map((at) => row[at]));
      groups.set(key, { rows: groups.get(key).rows.filter((other) => keyOf(other) !== keyOf(row)), sorted: [] });
    }
  }

  find(columns: number[], values: Row, bounds?: Bounds): Row[] {
    if (!this.#indexes.has(String(columns))) {
      const groups = new Map();
      for (const row of this.#rows.values()) addToGroup(row, columns, groups);
      this.#indexes.set(String(columns), { columns, groups });
    }
    const group = this.#indexes.get(String(columns)).groups.get(looseKeyOf(values));
    if (!group || !bounds) return group?.rows ?? [];
    const { column, low, high } = bounds;
    group.sorted[column] ??= group.rows
      .filter((row) => !Number.isNaN(row[column]))
      .sort((a, b) => a[column] - b[column]);
    const rows = group.sorted[column];
    return rows.slice(
      leading(rows, (row) => row[column] < low),
      leading(rows, (row) => row[column] <= high),
    );
  }
}

function addToGroup(row: Row, columns: number[], groups: Map<string, Group>): void {
  const key = looseKeyOf(columns.map((at) => row[at]));
  const rows = groups.get(key)?.rows ?? [];
  rows.push(row);
  groups.set(key, { rows, sorted: [] });
}

/** How many rows pass the test, given that those which do come first. */
function leading(rows: Row[], passes: (row) => boolean): number {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(rows[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}
