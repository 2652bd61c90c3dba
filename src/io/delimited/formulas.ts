// Which symbols a spreadsheet would run as a formula when it opens a delimited file.
import type { SymbolTable } from "../../runtime/values/symbols.js";
import { SPACE } from "./ascii.js";

/** Some spreadsheets skip a leading tab or line end, and East Asian ones accept the full-width signs. */
const FORMULA_STARTS = Array.from("=+-@\t\r\n＝＋－＠", (sign) => Buffer.from(sign));

export function startsFormula(symbols: SymbolTable, id: number): boolean {
  const length = symbols.length(id);
  let start = 0;
  // A spreadsheet may be told to trim spaces.
  while (start < length && symbols.byte(id, start) === SPACE) start++;
  return FORMULA_STARTS.some(
    (sign) => start + sign.length <= length && sign.every((byte, at) => symbols.byte(id, start + at) === byte),
  );
}
