// Chunks regrouped into blocks of whole lines, each ending in a line feed, so that no parser has to
// watch for the end of its input in mid-line.
import type { SouffleError } from "../../model/error.js";
import type { Chunks } from "../context.js";
import { CR, LF } from "./ascii.js";
import type { LineReader } from "./line-reader.js";

/** Without a limit, a file that is not text would be held in memory whole before it was refused. */
export const MAX_ROW_BYTES = 64 << 20;

/** So many bytes past the end of a block may be read, which lets a parser go by whole words. */
export const SLACK_BYTES = 3;

export function rowTooLong(reader: LineReader, remedy: string): SouffleError {
  return reader.error(0, `this row is longer than the limit of ${MAX_ROW_BYTES >> 20} MiB`, remedy);
}

/** A block lasts until the next is asked for. */
export async function* lineBlocks(chunks: Chunks, reader: LineReader): AsyncGenerator<Buffer> {
  const saved = reader.format.origin === "saved";
  let buffer = Buffer.alloc(0);
  let used = 0;
  // Carriage returns end lines only in a file with no line feed, so the first line decides.
  let ending: "unknown" | "feed" | "return" = saved ? "unknown" : "feed";
  for await (const chunk of chunks) {
    const carried = used;
    used += chunk.length;
    // The file's last line may need a line feed added.
    const needed = used + 1 + SLACK_BYTES;
    if (needed > buffer.length) buffer = Buffer.concat([buffer.subarray(0, carried)], 2 * needed);
    buffer.set(chunk, carried);
    const filled = buffer.subarray(0, used);
    if (ending === "return") replaceReturns(filled, carried);
    let first = filled.indexOf(LF, carried);
    if (ending === "unknown" && first >= 0) ending = "feed";
    else if (ending === "unknown" && used > MAX_ROW_BYTES) {
      ending = "return";
      replaceReturns(filled, 0);
      first = filled.indexOf(LF);
    }
    if (saved && (first < 0 ? used : first) > MAX_ROW_BYTES) throw rowTooLong(reader, "is this a text file?");
    if (first < 0) continue;
    const end = filled.lastIndexOf(LF) + 1;
    yield filled.subarray(0, end);
    buffer.copyWithin(0, end, used);
    used -= end;
  }
  if (used === 0) return;
  if (ending === "unknown") replaceReturns(buffer.subarray(0, used), 0);
  if (buffer[used - 1] !== LF) buffer[used++] = LF;
  yield buffer.subarray(0, used);
}

function replaceReturns(bytes: Buffer, from: number): void {
  for (let at = bytes.indexOf(CR, from); at >= 0; at = bytes.indexOf(CR, at + 1)) bytes[at] = LF;
}
