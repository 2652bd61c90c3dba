// The indexes that a program's kernels ask for. Kernels that look up the same key share one, and it
// stores each column that any of them reads.
import { ROW_NUMBER, type Schedule } from "../model/schedule.js";
import type { Numeric } from "../model/schema.js";

export interface IndexRequest {
  readonly relation: number;
  readonly key: readonly number[];
  readonly order?: { readonly column: number; readonly type: Numeric } | undefined;
  /** Its first value is the number of the row. A group holds its rows in the table's order, so these rise. */
  readonly numbered?: true;
  readonly delta: boolean;
}

export class IndexCatalogue {
  readonly #ids = new Map<string, number>();
  readonly #layouts: (Schedule["indexes"][number] & { readonly values: number[] })[] = [];

  get layouts(): Schedule["indexes"] {
    return this.#layouts;
  }

  request({ relation, key, order, numbered, delta }: IndexRequest): number {
    const name = JSON.stringify([relation, key, order, numbered, delta]);
    let id = this.#ids.get(name);
    if (id === undefined) {
      id = this.#layouts.length;
      this.#ids.set(name, id);
      const values = order ? [order.column] : numbered ? [ROW_NUMBER] : [];
      this.#layouts.push({ relation, key, values, ...(order && { sorted: order.type }), ...(delta && { delta }) });
    }
    return id;
  }

  store(id: number, column: number): void {
    const { values } = this.#layouts[id]!;
    if (!values.includes(column)) values.push(column);
  }
}
