import type { Memory } from "./matcher.js";
import { compilePattern, type Pattern } from "./pattern.js";

const BYTES_PER_ENTRY = 64;

/** Compiled patterns, by their symbols. It starts afresh when they hold more than `capacity` bytes between them. */
export class PatternCache {
  private readonly capacity: number;
  private readonly patterns = new Map<number, Pattern | null>();
  private memory: Memory = { bytes: 0 };

  constructor(capacity = 1 << 26) {
    this.capacity = capacity;
  }

  /** `null` for a pattern that was refused, and `undefined` for one that must be added. */
  get(symbol: number): Pattern | null | undefined {
    // Patterns grow as they match, so adding is not the only way to pass the capacity.
    if (this.memory.bytes > this.capacity) {
      this.patterns.clear();
      this.memory = { bytes: 0 };
    }
    return this.patterns.get(symbol);
  }

  add(symbol: number, bytes: Uint8Array, refused?: (reason: string) => void): Pattern | null {
    const pattern = compilePattern(bytes, refused, this.memory);
    this.memory.bytes += BYTES_PER_ENTRY;
    this.patterns.set(symbol, pattern);
    return pattern;
  }
}
