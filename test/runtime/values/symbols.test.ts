import { isUtf8 } from "node:buffer";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { SymbolTable } from "../../../src/runtime/values/symbols.js";
import { decodeText, encodeText } from "../../../src/runtime/values/utf8.js";
import { anyWord } from "../words.js";

const holds = (...property) => fc.assert(fc.property(...property), { seed: 1 });

const text = fc.oneof(
  fc.string({ unit: fc.constantFrom("a", "b", "\0"), maxLength: 9 }),
  fc.string({ unit: "binary" }),
  fc.string({ minLength: 60, maxLength: 300 }),
);

/** Mostly the bytes at the edges of what UTF-8 allows. */
const edges = fc.constantFrom(
  0,
  0x7f,
  0x80,
  0x8f,
  0x90,
  0x9f,
  0xa0,
  0xbf,
  0xc0,
  0xc2,
  0xe0,
  0xed,
  0xf0,
  0xf4,
  0xf5,
  0xff,
);
const bytes = fc.array(fc.oneof(edges, edges, fc.nat(255))).map((list) => Buffer.from(list));

function encoded(text) {
  const buffer = Buffer.alloc(3 * text.length + 1);
  return buffer.subarray(1, encodeText(text, buffer, 1));
}

describe("UTF-8", () => {
  test("is that of Node for well-formed text", () => {
    holds(fc.oneof(text, fc.constant("é😀".repeat(5000))), (text) => {
      const expected = Buffer.from(text);
      expect(encoded(text).equals(expected)).toBe(true);
      expect(decodeText(expected, 0, expected.length)).toBe(text);
    });
  });

  test("gives any bytes back, and escapes some only if they are malformed", () => {
    const property = fc.property(bytes, (bytes) => {
      const text = decodeText(bytes, 0, bytes.length);
      expect(encoded(text).toString("hex")).toBe(bytes.toString("hex"));
      expect(text.isWellFormed()).toBe(isUtf8(bytes));
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  test("does not read past the end for the rest of a character", () => {
    expect(decodeText(Buffer.from("aé"), 0, 2)).toBe("a\udcc3");
  });
});

describe("a SymbolTable", () => {
  test("numbers symbols in the order that they first come, as text or as bytes", () => {
    holds(fc.array(fc.tuple(text, fc.boolean()), { maxLength: 80, size: "max" }), text, (entries, probe) => {
      const symbols = new SymbolTable();
      const model = [...new Set(entries.map(([text]) => text))];
      const ids = entries.map(([text, asText]) => {
        const padded = new TextEncoder().encode(`x${text}x`);
        return asText ? symbols.intern(text) : symbols.internBytes(new DataView(padded.buffer), 1, padded.length - 1);
      });
      expect(ids).toEqual(entries.map(([text]) => model.indexOf(text)));
      expect(symbols.find(probe)).toBe(model.indexOf(probe));
      expect(Array.from({ length: symbols.size }, (_, id) => symbols.text(id))).toEqual(model);
    });
  });

  test("measures, orders and searches by bytes", () => {
    holds(text, text, (a, b) => {
      const symbols = new SymbolTable();
      const [left, right, both] = [a, b, a + b].map((text) => symbols.intern(text));
      expect(symbols.length(left)).toBe(Buffer.byteLength(a));
      expect(Math.sign(symbols.compare(left, right))).toBe(Buffer.compare(Buffer.from(a), Buffer.from(b)));
      expect([symbols.contains(left, right), symbols.contains(both, right)]).toEqual([a.includes(b), true]);
    });
  });

  test("takes a symbol built in parts for the whole", () => {
    holds(text, text, anyWord, (a, b, word) => {
      const symbols = new SymbolTable();
      const first = symbols.intern(a);
      const id = symbols
        .draft()
        .addSymbol(first)
        .addNumber(word)
        .addText(b)
        .addUnsigned(word)
        .addSymbol(first)
        .commit();
      const whole = `${a}${word}${b}${word >>> 0}${a}`;
      expect([symbols.text(id), symbols.find(whole)]).toEqual([whole, id]);
    });
  });

  test("keeps 100,000 symbols apart", () => {
    const symbols = new SymbolTable();
    const ids = Array.from({ length: 100_000 }, (_, at) => symbols.draft().addUnsigned(at).commit());
    expect(ids.filter((id, at) => id !== at || symbols.find(String(at)) !== at)).toEqual([]);
  });
});
