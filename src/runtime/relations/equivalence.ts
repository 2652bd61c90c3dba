// An `eqrel`, whose pairs are never stored. Its table has a row for each member and the leader of its class,
// and the planner reads a pair as two such rows with one leader. A union renames the smaller class, so a
// member gets a new row only a logarithmic number of times.
import { Dictionary, type Entries } from "../storage/dictionary.js";
import { Rows } from "../storage/rows.js";
import { BATCH } from "../storage/vectors.js";
import { isMostlyLost } from "./pruned.js";
import type { Relation, Steps } from "./relation.js";
import type { Table } from "./table.js";

// A node is the entry of a member. The members of a class are a ring, and only a leader's COUNT means anything.
const VALUE = 0;
const NEXT = 1;
const LEADER = 2;
const COUNT = 3;
/** One more than the number of its row, or 0 if it is waiting for a new one. */
const ROW = 4;

const FIRSTS = new Int32Array(BATCH);
const SECONDS = new Int32Array(BATCH);
const VECTOR = new Int32Array(1);

export class Equivalence implements Relation {
  readonly table: Table;
  /** The number of pairs. */
  size = 0;
  readonly #members: Dictionary;
  readonly #nodes: Entries;
  /** For each member that is new or renamed in this round: its node, and one more than the number of its old row. */
  readonly #moved: Rows;

  /** The table has two columns, and can lose rows. */
  constructor(table: Table) {
    this.table = table;
    this.#members = Dictionary.of(table.rows.memory, 1, ROW);
    this.#nodes = this.#members.entries;
    this.#moved = new Rows(table.rows.memory, 2);
  }

  insert(words: Int32Array, columns: Int32Array, count: number): void {
    this.#intern(words, columns[0]!, count, FIRSTS);
    this.#intern(words, columns[1]!, count, SECONDS);
    for (let i = 0; i < count; i++) this.#unite(this.#leaderOf(FIRSTS[i]!), this.#leaderOf(SECONDS[i]!));
  }

  endRound(): Steps | undefined {
    if (this.#moved.size > BATCH || isMostlyLost(this.table)) return this.#catchUp();
    this.#writeRows(0, this.#moved.size);
    this.#moved.truncate(0);
    return undefined;
  }

  /** A few lost rows stay, so that a later run which merges little does little. */
  *finish(): Steps {
    yield* this.#catchUp();
    if (this.table.lost > this.table.size >> 2) yield* this.#compact();
  }

  clear(): void {
    this.size = 0;
    this.table.clear();
    this.#members.clear();
    this.#moved.clear();
  }

  /** The leader of the class of a value, if it is in one. */
  leader(value: number): number | undefined {
    const node = this.#find(value);
    return node < 0 ? undefined : this.#nodes.get(this.#nodes.get(node + LEADER) + VALUE);
  }

  /** The members of the class of a value, from its leader on. */
  classOf(value: number): number[] {
    const nodes = this.#nodes;
    const found = this.#find(value);
    if (found < 0) return [];
    const leader = nodes.get(found + LEADER);
    const members = [nodes.get(leader + VALUE)];
    for (let node = nodes.get(leader + NEXT); node !== leader; node = nodes.get(node + NEXT))
      members.push(nodes.get(node + VALUE));
    return members;
  }

  /** As of the last round. */
  *leaders(): Generator<number> {
    const { table } = this;
    for (let row = 0; row < table.rows.size; row++) {
      if (table.rows.get(row, 0) === table.rows.get(row, 1) && table.isLive(row)) yield table.rows.get(row, 0);
    }
  }

  #find(value: number): number {
    SECONDS[0] = value;
    VECTOR[0] = 0;
    this.#members.find(SECONDS, VECTOR, 1, FIRSTS, 0);
    return FIRSTS[0]!;
  }

  #intern(words: Int32Array, vector: number, count: number, nodes: Int32Array): void {
    VECTOR[0] = vector;
    this.#members.intern(words, VECTOR, count, nodes, 0);
  }

  /** A node that was only just interned becomes a class of its own. */
  #leaderOf(node: number): number {
    const nodes = this.#nodes;
    const leader = nodes.get(node + LEADER);
    if (leader !== 0) return leader;
    this.#move(node);
    nodes.set(node + NEXT, node);
    nodes.set(node + LEADER, node);
    nodes.set(node + COUNT, 1);
    this.size++;
    return node;
  }

  #unite(a: number, b: number): void {
    if (a === b) return;
    const nodes = this.#nodes;
    const [countA, countB] = [nodes.get(a + COUNT), nodes.get(b + COUNT)];
    const large = countA < countB ? b : a;
    const small = countA < countB ? a : b;
    let node = small;
    do {
      nodes.set(node + LEADER, large);
      if (nodes.get(node + ROW) !== 0) this.#move(node);
      node = nodes.get(node + NEXT);
    } while (node !== small);
    const afterLarge = nodes.get(large + NEXT);
    nodes.set(large + NEXT, nodes.get(small + NEXT));
    nodes.set(small + NEXT, afterLarge);
    nodes.set(large + COUNT, countA + countB);
    this.size += 2 * countA * countB;
  }

  #move(node: number): void {
    const moved = this.#moved;
    const at = moved.reserve(1);
    moved.set(at, 0, node);
    moved.set(at, 1, this.#nodes.get(node + ROW));
    this.#nodes.set(node + ROW, 0);
  }

  *#catchUp(): Steps {
    const { size } = this.#moved;
    for (let from = 0; from < size; from += BATCH) {
      this.#writeRows(from, Math.min(from + BATCH, size));
      yield BATCH;
    }
    this.#moved.clear();
    if (isMostlyLost(this.table)) yield* this.#compact();
  }

  #writeRows(from: number, to: number): void {
    const { table } = this;
    const nodes = this.#nodes;
    table.suspendSet();
    for (let at = from, row = table.rows.reserve(to - from); at < to; at++, row++) {
      const node = this.#moved.get(at, 0);
      const old = this.#moved.get(at, 1) - 1;
      if (old >= 0) table.markLost(old);
      table.rows.set(row, 0, nodes.get(node + VALUE));
      table.rows.set(row, 1, nodes.get(nodes.get(node + LEADER) + VALUE));
      nodes.set(node + ROW, row + 1);
    }
  }

  #compact(): Steps {
    return this.table.compact(({ words, columns }, count, first) => {
      this.#intern(words, columns[0]!, count, FIRSTS);
      for (let i = 0; i < count; i++) this.#nodes.set(FIRSTS[i]! + ROW, first + i + 1);
    });
  }
}
