// A buffer that rows are written into, and that is handed on a chunk at a time.
import { encodeText } from "../runtime/utf8.js";
import { MINUS, ZERO } from "./ascii.js";

export class ByteWriter {
  bytes = new Uint8Array(1 << 10);
  length = 0;

  /** Makes room for `count` more bytes. */
  reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const larger = new Uint8Array(Math.max(this.length + count, 2 * this.bytes.length));
    larger.set(this.bytes);
    this.bytes = larger;
  }

  byte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  text(text: string): void {
    this.reserve(3 * text.length);
    this.length = encodeText(text, this.bytes, this.length);
  }

  signed(word: number): void {
    if (word < 0) this.byte(MINUS);
    this.unsigned(word < 0 ? -word | 0 : word);
  }

  unsigned(word: number): void {
    this.reserve(10);
    const { bytes, length: start } = this;
    let rest = word >>> 0;
    let at = start + digitCount(rest);
    this.length = at;
    while (at > start) {
      const tens = (rest / 10) >>> 0;
      bytes[--at] = ZERO + rest - 10 * tens;
      rest = tens;
    }
  }

  /** What was written. It lasts until the next write. */
  take(): Uint8Array {
    const written = this.bytes.subarray(0, this.length);
    this.length = 0;
    return written;
  }
}

function digitCount(value: number): number {
  if (value < 1e4) return value < 100 ? (value < 10 ? 1 : 2) : value < 1e3 ? 3 : 4;
  if (value < 1e7) return value < 1e5 ? 5 : value < 1e6 ? 6 : 7;
  return value < 1e8 ? 8 : value < 1e9 ? 9 : 10;
}
