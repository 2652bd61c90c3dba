// A symbol in the making, built up in parts so that only the whole is interned.
import { encodeText } from "./utf8.js";

export const LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

export class Draft {
  length = 0;
  bytes = new Uint8Array(64);
  view = new DataView(this.bytes.buffer);

  /** Forgets what it held, and the room that a very long symbol took. */
  restart(): this {
    this.length = 0;
    if (this.bytes.length > 1 << 20) this.use(new Uint8Array(64));
    return this;
  }

  /** Adds `length` bytes that start at a word. */
  addWords(source: Int32Array, start: number, length: number): this {
    const at = this.reserve(length);
    const { view } = this;
    for (let from = start, to = at; to < at + length; to += 4) view.setInt32(to, source[from++]!, LITTLE_ENDIAN);
    this.length = at + length;
    return this;
  }

  addText(text: string): this {
    const at = this.reserve(3 * text.length);
    this.length = encodeText(text, this.bytes, at);
    return this;
  }

  addNumber(word: number): this {
    if (word >= 0) return this.addUnsigned(word);
    return this.addText("-").addUnsigned(-word | 0);
  }

  addUnsigned(word: number): this {
    const start = this.reserve(10);
    let digits = 1;
    for (let rest = word >>> 0; rest >= 10; rest = (rest / 10) >>> 0) digits++;
    for (let rest = word >>> 0, at = start + digits; at > start; rest = (rest / 10) >>> 0)
      this.bytes[--at] = 48 + (rest % 10);
    this.length = start + digits;
    return this;
  }

  /** Makes room for more bytes, and for a whole word to be read or written at the last of them. Returns where they go. */
  private reserve(count: number): number {
    const { length, bytes } = this;
    if (length + count + 4 > bytes.length) {
      this.use(new Uint8Array(Math.max(length + count + 4, 2 * bytes.length)));
      this.bytes.set(bytes);
    }
    return length;
  }

  private use(bytes: Uint8Array<ArrayBuffer>): void {
    this.view = new DataView(bytes.buffer);
    this.bytes = bytes;
  }
}
