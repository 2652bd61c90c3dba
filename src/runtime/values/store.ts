// What gives words their meaning.
import { RecordTable } from "./records.js";
import { SymbolTable } from "./symbols.js";

export class Store {
  readonly symbols = new SymbolTable();
  readonly records = new RecordTable();
}
