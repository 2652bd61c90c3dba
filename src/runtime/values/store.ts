// What gives words their meaning, and the memory that holds it.
import { Memory } from "../storage/memory.js";
import { RecordTable } from "./records.js";
import { SymbolTable } from "./symbols.js";

/** The roots with which another thread can open the same store. */
export interface StoreSnapshot {
  readonly symbols: number;
  readonly records: number;
}

export class Store {
  readonly memory: Memory;
  readonly symbols: SymbolTable;
  readonly records: RecordTable;

  constructor(memory = new Memory(), snapshot?: StoreSnapshot) {
    this.memory = memory;
    this.symbols = new SymbolTable(memory, snapshot?.symbols);
    this.records = new RecordTable(memory, snapshot?.records);
  }

  snapshot(): StoreSnapshot {
    return { symbols: this.symbols.root, records: this.records.root };
  }

  /** Catches up with what other threads have interned. */
  sync(): void {
    this.symbols.sync();
    this.records.entries.rows.sync();
  }
}
