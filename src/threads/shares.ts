// Dealing the rows of a stratum out by their pivots, and loading such a share.

import { PrunedTable } from "../runtime/relations/pruned-table.js";
import { Table } from "../runtime/relations/table.js";
import { HashTable } from "../runtime/storage/hash-table.js";
import type { Share } from "./protocol.js";

/**
 * Between two rounds: for each of up to `hands` threads, a share of each table. The pivots that have
 * new rows go round in turn, and the first hand keeps those that are done with.
 */
export function deal(tables: readonly Table[], pivots: readonly number[], hands: number): Share[][] | undefined {
  const owners = new HashTable(1, 1);
  tables.forEach(({ rows, arity, visible, size }, i) => {
    for (let row = visible; row < size; row++) {
      const entry = owners.claim1(rows[row * arity + pivots[i]!]!);
      owners.slots[entry] ||= 1 + ((owners.size - 1) % hands);
    }
  });
  if (owners.size < 2) return undefined;

  const dealt = Array.from({ length: Math.min(hands, owners.size) }, (): Share[] => []);
  tables.forEach((table, i) => {
    const { rows, arity, visible, size } = table;
    const pruned = table instanceof PrunedTable ? table : undefined;
    const parts = dealt.map(() => new Table(arity));
    pruned?.sweep();
    for (let row = 0; row < size; row++) {
      if (pruned && !pruned.isLive(row)) continue;
      const owner = owners.slots[owners.find1(rows[row * arity + pivots[i]!]!)]!;
      const part = parts[Math.max(owner - 1, 0)]!;
      part.append(rows, row * arity);
      if (row < visible) part.visible++;
    }
    parts.forEach((part, hand) => {
      dealt[hand]!.push({ words: part.rows.slice(0, part.size * arity), count: part.size, settled: part.visible });
    });
  });
  return dealt;
}

/** Leaves a table with only these rows, as it would stand at the end of a round. */
export function load(table: Table, { words, count, settled }: Share): void {
  table.clear();
  table.insertAll(words, 0, settled);
  table.advance();
  table.insertAll(words, settled, count);
}
