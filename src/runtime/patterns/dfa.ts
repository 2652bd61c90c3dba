// A deterministic automaton, built as texts need it: each of its states is a configuration of the simulation.
import { emptySet, has, skipAll } from "./byte-set.js";
import type { GiveUp, Matcher, Memory, Meter } from "./matcher.js";
import type { Nfa } from "./nfa.js";
import { ACCEPTED, type Configuration, EDGE, Simulation, UNDECIDED } from "./simulation.js";

/** What the states of one pattern may hold. */
const CAPACITY = 1 << 21;
/** With a full cache, this many times the work of filling it is simulated before it is emptied and tried again. */
const PATIENCE = 4;
/** The steps of one match. Only thousands of paths at once, all through a long text, come near this. */
const MAX_STEPS = 200_000_000;
const MAX_STEPS_PER_BYTE = 100;

/** Rows of the table start at 1, so that no row is taken for an outcome. */
const START = 1;

export class Dfa implements Matcher {
  private readonly simulation: Simulation;
  private readonly memory: Memory;
  private readonly initial: Configuration;
  private readonly direction: number;
  /** The column of each byte. Neighbours that no state tells apart share one, and the last is for the `EDGE`. */
  private readonly columns = new Uint8Array(256);
  private readonly width: number;
  /** For each state and column: the row of the next state, an outcome, or `UNDECIDED` until it is first needed. */
  private table = new Int32Array(0);
  private configurations: Configuration[] = [];
  private readonly rows = new Map<string, number>();
  private bytesHeld = 0;
  private workWhenEmptied = 0;
  private workToEmptyAt = 0;

  /** `behind` is the byte before the text that `nfa` reads, or the `EDGE`. */
  constructor(nfa: Nfa, behind: number, memory: Memory, giveUp: GiveUp) {
    this.simulation = new Simulation(nfa, giveUp);
    this.memory = memory;
    this.initial = [behind, nfa.start];
    this.direction = nfa.restarts.length > 0 ? -1 : 1;
    this.width = assignColumns(nfa, this.columns) + 1;
    this.empty();
  }

  matches(bytes: Uint8Array, start: number, end: number, meter: Meter): boolean {
    const { columns, direction, simulation } = this;
    const { work } = simulation;
    const first = direction > 0 ? start : end - 1;
    const stop = direction > 0 ? end : start - 1;
    let at = first;
    let next = START;
    for (; ; at += direction) {
      const { table } = this;
      let row = next;
      for (; at !== stop; at += direction) {
        next = table[row + columns[bytes[at]!]!]!;
        if (next < START) break;
        row = next;
      }
      const cell = row + (at === stop ? this.width - 1 : columns[bytes[at]!]!);
      next = table[cell]!;
      if (next !== UNDECIDED) break;

      simulation.setLimit(work, MAX_STEPS + MAX_STEPS_PER_BYTE * (end - start));
      simulation.load(this.configurations[(row - START) / this.width]!);
      next = simulation.step(at === stop ? EDGE : bytes[at]!);
      if (next !== UNDECIDED || this.bytesHeld < CAPACITY) {
        if (next === UNDECIDED) next = this.rowOf(simulation.save());
        this.table[cell] = next;
      } else {
        while (next === UNDECIDED && simulation.work < this.workToEmptyAt) {
          at += direction;
          next = simulation.step(at === stop ? EDGE : bytes[at]!);
        }
        if (next === UNDECIDED) {
          this.empty();
          next = this.rowOf(simulation.save());
        }
      }
      if (next < START) break;
    }
    if (next === ACCEPTED && at !== stop) at = skipAll(simulation.tailSet!, bytes, at, end);
    meter.left -= 2 + (((at - first) * direction) >>> 2) + simulation.work - work;
    return next === ACCEPTED && at === stop;
  }

  private rowOf(configuration: Configuration): number {
    const { simulation, width } = this;
    simulation.work += 100 + 20 * configuration.length;
    const key = configuration.join();
    const known = this.rows.get(key);
    if (known !== undefined) return known;

    const row = START + width * this.configurations.length;
    if (row + width > this.table.length) {
      const table = new Int32Array(2 * (row + width));
      table.set(this.table);
      this.table = table;
    }
    this.configurations.push(configuration);
    this.rows.set(key, row);
    const bytes = 128 + 8 * (width + configuration.length) + key.length;
    this.bytesHeld += bytes;
    this.memory.bytes += bytes;
    this.workToEmptyAt = simulation.work + PATIENCE * (simulation.work - this.workWhenEmptied);
    return row;
  }

  private empty(): void {
    this.table.fill(UNDECIDED);
    this.configurations = [];
    this.rows.clear();
    this.memory.bytes -= this.bytesHeld;
    this.bytesHeld = 0;
    this.workWhenEmptied = this.simulation.work;
    this.rowOf(this.initial);
  }
}

/** Returns the number of columns. */
function assignColumns({ states }: Nfa, columns: Uint8Array): number {
  // The bytes that some set has and the byte before them lacks, or the other way round.
  const changes = emptySet();
  for (const { set } of states) {
    if (!set) continue;
    for (let i = 0; i < 8; i++) changes[i]! |= set[i]! ^ ((set[i]! << 1) | (i > 0 ? set[i - 1]! >>> 31 : 0));
  }
  for (let byte = 1; byte < 256; byte++) columns[byte] = columns[byte - 1]! + (has(changes, byte) ? 1 : 0);
  return columns[255]! + 1;
}
