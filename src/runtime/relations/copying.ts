// Moving the rows of a whole table, in steps between which the caller can pause.
import { BATCH, type BatchAction } from "../storage/vectors.js";
import type { Relation, Steps } from "./relation.js";
import type { Table } from "./table.js";

function* listRows(table: Table): Steps {
  do yield table.listSome();
  while (table.unlisted > 0);
}

/** Calls `action` on the rows from `first` on, a batch at a time. */
function* eachBatch(table: Table, first: number, action: BatchAction): Steps {
  for (let row = first; row < table.rows.size; row += BATCH) {
    const count = Math.min(table.rows.size - row, BATCH);
    const { words, columns } = table.read(row, count);
    action(words, columns, count);
    yield count;
  }
}

/** The target has none of the rows. */
export function copyRows(source: Table, target: Table): Steps {
  return eachBatch(source, 0, (words, columns, count) => target.append(words, columns, count));
}

/** Gives a relation the rows of its input, from `first` on. */
export function* loadRows(input: Table, first: number, relation: Relation): Steps {
  const { table } = relation;
  if (first === input.size) return;
  if (relation === table && table.size === 0) return yield* copyRows(input, table);
  if (relation === table) yield* listRows(table);
  const insert = (relation.insertInput ?? relation.insert).bind(relation);
  yield* eachBatch(input, first, insert);
}

/** If `table` has all the `old` rows, it puts them first and says so. `old` is of no further use. */
export function* keepOldRowsFirst(old: Table, table: Table): Steps<boolean> {
  if (old.size > table.size) return false;
  yield* listRows(old);
  for (const work of eachBatch(table, 0, (words, columns, count) => old.insert(words, columns, count))) {
    if (old.size > table.size) return false;
    yield work;
  }
  table.clear();
  yield* copyRows(old, table);
  return true;
}
