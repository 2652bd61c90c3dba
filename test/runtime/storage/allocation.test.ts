// Memory runs out at the n-th allocation, for every n. What was there must stay whole, and the work can be done again.
import { afterEach, describe, expect, test, vi } from "vitest";
import { Fact, input, output, Program } from "../../../src/index.js";
import { Input } from "../../../src/runtime/relations/input.js";
import { Memory } from "../../../src/runtime/storage/memory.js";
import { Store } from "../../../src/runtime/values/store.js";
import { contended, scatter } from "../batches.js";
import { times } from "../running.js";

afterEach(() => {
  vi.unstubAllGlobals();
});

/** Each of these has `check` called before every allocation of its kind, and returns a function that ends that. */
const SITES = {
  "block of the memory": (check) => {
    const { allocate } = Memory.prototype;
    Memory.prototype.allocate = function (...args) {
      check();
      return allocate.apply(this, args);
    };
    return () => (Memory.prototype.allocate = allocate);
  },
  "array of JavaScript": (check) => {
    const construct = (Class, args) => {
      const array = new Class(...args);
      // V8 keeps a shorter one on its heap, where a failure is not ours to see.
      if (array.byteLength > 64 && !(args[0] instanceof ArrayBuffer)) check();
      return array;
    };
    for (const name of ["Int32Array", "Uint8Array"]) vi.stubGlobal(name, new Proxy(globalThis[name], { construct }));
    return () => vi.unstubAllGlobals();
  },
};

/** Does the work with only so many allocations granted. Gives the error, if it met the refusal. */
async function withAllocations(site, granted, work) {
  let left = granted;
  const restore = SITES[site](() => {
    if (left-- <= 0) throw new RangeError("Array buffer allocation failed");
  });
  try {
    await work();
  } catch (error) {
    if (left >= 0) throw error;
    return error;
  } finally {
    restore();
  }
}

/** Calls `attempt` with 0, 1 and so on, until it says that nothing failed. Returns how many times something did. */
async function forEveryAllocation(attempt) {
  let granted = 0;
  while (await attempt(granted)) granted++;
  return granted;
}

const RULES = `
  .type Label = [name: symbol, length: number]
  .decl edge(from: symbol, to: symbol) .input edge
  .decl path(from: symbol, to: symbol)
  path(x, y) :- edge(x, y).
  path(x, z) :- path(x, y), edge(y, z).
  .decl same(x: symbol, y: symbol) eqrel
  same(x, y) :- edge(x, y).
  .decl far(to: symbol, hops: number) btree_delete
  far(y, 1) :- edge(_, y).
  far(y, n + 1) :- far(x, n), edge(x, y).
  far(x, n) <= far(x, m) :- n < m.
  .decl label(label: Label)
  label([cat(x, "!"), n]) :- far(x, n).
  .decl fact(name: symbol, text: symbol) .output fact
  fact(name, to_string(n)) :- label([name, n]), n - 1 = count : { far(_, m), m < n }.
  fact(x, y) :- path(x, y), same(y, x), !edge(x, y).
`;

class Pair extends Fact {
  constructor(a, b) {
    super();
    Object.assign(this, { a, b });
  }
}
const Edge = input("edge")(class extends Pair {});
const Result = output("fact")(class extends Pair {});
const program = new Program({ name: "chain", source: { text: RULES }, inputs: [Edge], outputs: [Result] });

const node = (at) => `n${at}`.padEnd(3 * at, "é");
const edges = (from, to) => times(to - from, (at) => new Edge(node(from + at), node(from + at + 1)));

/** For the chain of edges from node `first` to node `last`. */
function expected(first, last) {
  const labels = times(last - first, (at) => `${node(first + at + 1)}! ${at + 1}`);
  const paths = times(last + 1, (y) => times(Math.max(y - 1 - first, 0), (x) => `${node(first + x)} ${node(y)}`));
  return [...labels, ...paths.flat()].sort().join();
}

async function rowsAfterRun(handle) {
  await handle.run();
  return handle
    .getFacts(Result)
    .map(({ a, b }) => `${a} ${b}`)
    .sort()
    .join();
}

describe.each(Object.keys(SITES))("when a %s cannot be had", (site) => {
  // What the handle has been through, the call that fails, and the chain before that call and after it.
  test.each([
    ["addFacts", [0, 5], (handle) => handle.addFacts(edges(5, 24)), [0, 5], [0, 24]],
    ["removeFacts", [0, 24], (handle) => handle.removeFacts(edges(0, 12)), [0, 24], [12, 24]],
    ["a first run", undefined, (handle) => handle.run(), [0, 12], [0, 12]],
    ["a later run", [0, 5], (handle) => handle.run(), [0, 12], [0, 12]],
  ])("%s fails by name, and the handle stays right", async (name, earlier, call, before, after) => {
    const failures = await forEveryAllocation(async (granted) => {
      const handle = await program.open({ mode: "compiled", factDir: null });
      if (earlier) handle.addFacts(edges(...earlier));
      if (earlier) await handle.run();
      handle.addFacts(edges(...before));
      const error = await withAllocations(site, granted, () => call(handle));
      const place = `allocation ${granted}`;
      if (error) expect(error, place).toMatchObject({ name: "SouffleError", code: "OUT_OF_MEMORY" });
      if (error) expect(await rowsAfterRun(handle), place).toBe(expected(...before));
      if (!name.endsWith("run")) await call(handle);
      if (!name.endsWith("run") || !error) expect(await rowsAfterRun(handle), place).toBe(expected(...after));
      await handle.close();
      return error;
    });
    // Some calls make no array at all.
    if (site === "block of the memory" || name === "a first run") expect(failures).toBeGreaterThan(0);
  });
});

// These sizes reach the allocations that split a table into partitions, and that add segments and chunks.
describe("a large structure stays whole", () => {
  /** Repeats each step with one more allocation granted each time, so that all of them fail once. */
  async function despiteFailures(steps, step, afterFailure = () => {}) {
    let failures = 0;
    for (let at = 0; at < steps; at++) {
      failures += await forEveryAllocation(async (granted) => {
        const error = await withAllocations("block of the memory", granted, () => step(at));
        if (error) afterFailure(at);
        return error;
      });
    }
    expect(failures).toBeGreaterThan(64);
  }

  test("of symbols", async () => {
    const { symbols } = new Store(contended(new Memory()));
    const text = (at) => `symbol ${at}`.padEnd(at % 5000 === 0 ? 40_000 : 0, ".");
    const ids = [];
    await despiteFailures(400, (step) =>
      times(100, (at) => (ids[100 * step + at] ??= symbols.intern(text(100 * step + at)))),
    );
    expect(ids.findIndex((id, at) => symbols.text(id) !== text(at) || symbols.find(text(at)) !== id)).toBe(-1);
    expect(new Set(ids).size).toBe(40_000);
  });

  test("of records", async () => {
    const { records } = new Store(contended(new Memory()));
    const fields = (at) => [scatter(at), at, 7].slice(0, 2 + (at % 9 === 0));
    const ids = [];
    await despiteFailures(400, (step) =>
      times(100, (at) => (ids[100 * step + at] ??= records.pack(fields(100 * step + at)))),
    );
    expect(ids.findIndex((id, at) => records.field(id, 1) !== at || records.find(fields(at)) !== id)).toBe(-1);
  });

  test("of input rows, which gains a batch whole or not at all", async () => {
    const facts = new Input(new Memory(), { arity: 3 });
    const batch = (step) => Int32Array.from(times(2000, (at) => [step, scatter(at >> 1), at]).flat());
    const batches = times(24, batch);
    await despiteFailures(
      batches.length,
      (step) => facts.addAll(batches[step], 2000),
      (step) => expect(facts.size).toBe(2000 * step),
    );
    for (const words of batches) facts.addAll(words, 2000);
    const held = [];
    for (const cursor = facts.select(); cursor.next(); ) held.push(...cursor.row);
    expect(held.join() === batches.join()).toBe(true);
  });
});
