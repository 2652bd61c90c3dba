// Each kind of index, round after round, against a filter over all the rows.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { HashIndex } from "../../../src/runtime/indexes/hash-index.js";
import { SortedIndex } from "../../../src/runtime/indexes/sorted-index.js";
import { Memory } from "../../../src/runtime/storage/memory.js";
import { rank } from "../../../src/runtime/storage/order.js";
import { Rows } from "../../../src/runtime/storage/rows.js";
import { contended, draw, inBatches, scatter } from "../batches.js";
import { anyWord, holds, rowsOf, withNeighbours } from "../words.js";

const WIDTH = 3;
/** A batch of one row: where its span is put, and the vectors of its key and its bounds. */
const SPAN = { parents: 0, blocks: 1, starts: 2, ends: 3 };
const [ID, LOW, HIGH, KEY] = [4, 5, 6, 7];

class Indexed {
  readonly given = [];
  readonly rows = new Rows(new Memory(), WIDTH);

  constructor(key, isDelta, create) {
    this.key = key;
    this.window = { from: 0, to: 0, isDelta };
    this.index = create(this.rows, this.window);
  }

  /** Ends a round that has added these rows. */
  add(rows) {
    const { window, index } = this;
    if (window.isDelta) window.from = window.to;
    inBatches(rows, WIDTH, (words, columns, count) => this.rows.append(words, columns, count));
    for (const row of rows) window.to = this.given.push(row);
    while (index.backlog > 0) index.advance();
  }

  /** The numbers of the rows in the window that share the key of `probe`. */
  matches(probe) {
    const sharesKey = (at) => this.key.every((column) => this.given[at][column] === probe[column]);
    return [...this.given.keys()].slice(this.window.from).filter(sharesKey);
  }

  batchFor(probe) {
    const words = Int32Array.of(...Array(KEY).fill(0), ...this.key.map((column) => probe[column]));
    return [words, Int32Array.from(this.key.keys(), (at) => KEY + at)];
  }

  itemsIn(words) {
    const block = this.rows.memory.blocks[words[SPAN.blocks]];
    return [...block.subarray(words[SPAN.starts], words[SPAN.ends]).map((word) => word - 1)];
  }
}

/** Adds random rows in rounds of any size, and after each calls `verify` with some rows and their neighbours. */
function afterEachRound(create, verify) {
  const sizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 8 }), fc.integer({ min: 1, max: 700 })), { maxLength: 6 });
  holds(rowsOf(WIDTH, 400), sizes, anyWord, anyWord, (rows, sizes, low, high) => {
    const indexed = create();
    for (const size of [...sizes, rows.length]) {
      const round = rows.slice(indexed.given.length, indexed.given.length + size);
      if (round.length === 0) break;
      indexed.add(round);
      for (const probe of withNeighbours([rows[0], round[0], rows.at(-1)])) verify(indexed, probe, low, high);
    }
  });
}

describe("a HashIndex", () => {
  const create = ({ key, covered = [], isDelta = false }) =>
    new Indexed(key, isDelta, (rows, window) => new HashIndex(rows, window, key, covered));

  function expectMatches(indexed, probe) {
    const { index, given } = indexed;
    const [words, key] = indexed.batchFor(probe);
    const items = index.find(words, key, 1, SPAN) > 0 ? indexed.itemsIn(words) : [];
    const matches = indexed.matches(probe);
    const itemOf = (at) => (index.covered.length > 0 ? Array.from(index.covered, (column) => given[at][column]) : at);
    // Longer keys may share a list, which is why their readers check them.
    expect(key.length > 1 ? items.filter((at) => matches.includes(at)) : items).toEqual(matches.flatMap(itemOf));
  }

  test.each([
    { key: [1] },
    { key: [0, 2] },
    { key: [1], covered: [0] },
    { key: [2], covered: [0, 1] },
    { key: [1], isDelta: true },
  ])("lists the rows of each key in order: %j", (layout) => afterEachRound(() => create(layout), expectMatches));

  test("keeps its lists as it splits into partitions", () => {
    const indexed = create({ key: [0], covered: [1, 2] });
    contended(indexed.rows.memory);
    const rows = Array.from({ length: 30_000 }, (_, i) => Int32Array.of(scatter(draw(i, 1, 1 + (i >> 1))), i, -i));
    indexed.add(rows);
    for (const probe of withNeighbours(rows.filter((_, at) => at % 2999 === 0))) expectMatches(indexed, probe);
  });
});

describe("a SortedIndex", () => {
  const READ = { number: (word) => word, unsigned: (word) => word >>> 0 };

  const create = ({ key, type = "number", whole = false, isDelta = false }) =>
    new Indexed(key, isDelta, (rows, window) => new SortedIndex(rows, window, key, { column: 2, type, whole }));

  /** The numbers of the rows that it finds, run after run. */
  function search(indexed, probe, type, low, high) {
    const { index } = indexed;
    const [words, key] = indexed.batchFor(probe);
    words.set([rank(type, low), rank(type, high)], LOW);
    index.findKeys(words, key, 1, ID);
    return Array.from({ length: index.runCount }, (_, run) =>
      index.search(run, words, 1, ID, LOW, HIGH, SPAN) > 0 ? indexed.itemsIn(words) : [],
    ).flat();
  }

  test.each([
    { key: [], type: "number" },
    { key: [0], type: "unsigned" },
    { key: [0, 1], type: "number" },
    { key: [0], type: "number", isDelta: true },
    { key: [], type: "unsigned", whole: true },
  ])("finds the rows between two bounds: %j", (layout) => {
    const { type, whole } = layout;
    afterEachRound(
      () => create(layout),
      (indexed, probe, low, high) => {
        const valueAt = (at) => READ[type](indexed.given[at][2]);
        const isWithin = (at) => READ[type](low) <= valueAt(at) && valueAt(at) <= READ[type](high);
        const found = search(indexed, probe, type, low, high);
        const inOrder = (a, b) => valueAt(a) - valueAt(b) || a - b;
        expect(whole ? found : found.sort(inOrder)).toEqual(indexed.matches(probe).filter(isWithin).sort(inOrder));
      },
    );
  });

  test("sorts a large run in short steps", () => {
    const indexed = create({ key: [], whole: true });
    const { index } = indexed;
    const advance = index.advance.bind(index);
    const steps = [];
    index.advance = () => steps.push(advance());
    indexed.add(Array.from({ length: 100_000 }, (_, i) => Int32Array.of(0, 0, scatter(i))));
    const values = search(indexed, [], "number", -(2 ** 31), 2 ** 31 - 1).map((at) => indexed.given[at][2]);
    expect(values.join()).toBe(
      Int32Array.from(indexed.given, (row) => row[2])
        .sort()
        .join(),
    );
    expect(Math.max(...steps)).toBeLessThan(10_000);
  });

  test("that grows by a row a round keeps few runs, and reads each row only a few times", () => {
    const indexed = create({ key: [0] });
    const { rows, index } = indexed;
    const read = rows.read.bind(rows);
    let [reads, mostRuns] = [0, 0];
    rows.read = (first, count, ...rest) => {
      reads += count;
      read(first, count, ...rest);
    };
    for (let i = 0; i < 4096; i++) {
      indexed.add([Int32Array.of(0, 0, scatter(i))]);
      mostRuns = Math.max(mostRuns, index.runCount);
    }
    expect(mostRuns).toBeLessThanOrEqual(13);
    expect(reads / 4096).toBeLessThan(2 * 12);
  });
});
