// Rows in the order that Soufflé lists them: numbers by value, and symbols by when they were first seen.
import type { RelationSchema } from "../model/schema.js";
import type { RowCursor } from "../runtime/relations/output.js";
import { rank } from "../runtime/storage/order.js";
import type { RowSource } from "./context.js";

/** Sorts the rows if there are at most `limit`. */
export function sortedRows({ columns }: RelationSchema, source: RowSource, limit: number): RowCursor {
  const { size } = source;
  const cursor = source.select();
  if (size < 2 || size > limit) return cursor;
  const arity = columns.length;
  const types = columns.map(({ type }) => (type === "unsigned" || type === "float" ? type : "number"));
  const ranks = new Int32Array(size * arity);
  const starts: number[] = [];
  for (let start = 0; cursor.next(); start += arity) {
    for (let i = 0; i < arity; i++) ranks[start + i] = rank(types[i]!, cursor.row[i]!);
    starts.push(start);
  }
  starts.sort((a, b) => {
    let i = 0;
    while (i < arity - 1 && ranks[a + i] === ranks[b + i]) i++;
    return ranks[a + i]! - ranks[b + i]!;
  });
  const row = new Int32Array(arity);
  let taken = 0;
  const next = (): boolean => {
    const start = starts[taken++];
    if (start !== undefined) for (let i = 0; i < arity; i++) row[i] = rank(types[i]!, ranks[start + i]!);
    return start !== undefined;
  };
  return { row, next };
}
