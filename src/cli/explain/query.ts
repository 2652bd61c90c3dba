// The prompt's `query`: the solutions of some atoms, one at a time and in the order of their rows.
import type { Field, ValueType } from "../../model/schema.js";
import type { Output } from "../../runtime/relations/output.js";
import { rank } from "../../runtime/storage/order.js";

export interface Pattern {
  readonly columns: readonly Field[];
  readonly output: Output;
  /** For each column, a word or the name of a variable. */
  readonly args: readonly (number | string)[];
}

export type Solution = ReadonlyMap<string, { readonly type: ValueType; readonly word: number }>;

export function* solve([pattern, ...rest]: readonly Pattern[], known: Solution = new Map()): Generator<Solution> {
  if (!pattern) return yield known;
  const { columns, args } = pattern;
  for (const row of sortedRows(pattern, known)) {
    const solution = new Map(known);
    const fits = args.every((arg, column) => {
      if (typeof arg === "number") return true;
      if (!solution.has(arg)) solution.set(arg, { type: columns[column]!.type, word: row[column]! });
      return solution.get(arg)!.word === row[column];
    });
    if (fits) yield* solve(rest, solution);
  }
}

function sortedRows({ columns, output, args }: Pattern, known: Solution): Int32Array[] {
  const words = args.map((arg) => (typeof arg === "number" ? arg : known.get(arg)?.word));
  const key = [...words.keys()].filter((column) => words[column] !== undefined);
  const cursor = output.select(
    key,
    key.map((column) => words[column]!),
  );
  const rows: Int32Array[] = [];
  while (cursor.next()) rows.push(cursor.row.slice());
  return rows.sort((a, b) => {
    const column = a.findIndex((word, i) => word !== b[i]);
    const { type } = columns[column]!;
    const order = type === "float" || type === "unsigned" ? type : "number";
    return rank(order, a[column]!) - rank(order, b[column]!);
  });
}
