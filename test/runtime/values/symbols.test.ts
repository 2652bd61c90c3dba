import { isUtf8 } from "node:buffer";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { TextOperators } from "../../../src/runtime/operators/text.js";
import { Memory } from "../../../src/runtime/storage/memory.js";
import { SymbolTable } from "../../../src/runtime/values/symbols.js";
import { decodeText, encodeText } from "../../../src/runtime/values/utf8.js";
import { draw } from "../batches.js";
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
      const symbols = new SymbolTable(new Memory());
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
      const symbols = new SymbolTable(new Memory());
      const [left, right, both] = [a, b, a + b].map((text) => symbols.intern(text));
      expect(symbols.length(left)).toBe(Buffer.byteLength(a));
      expect(Math.sign(symbols.compare(left, right))).toBe(Buffer.compare(Buffer.from(a), Buffer.from(b)));
      const operators = new TextOperators(symbols, { left: 0 }, expect.unreachable);
      expect([operators.contains(right, left), operators.contains(right, both)]).toEqual([a.includes(b), true]);
    });
  });

  test("takes a symbol built in parts for the whole", () => {
    holds(text, text, anyWord, (a, b, word) => {
      const symbols = new SymbolTable(new Memory());
      const first = symbols.intern(a);
      const draft = symbols.addTo(symbols.draft(), first).addNumber(word).addText(b).addUnsigned(word);
      const id = symbols.commit(symbols.addTo(draft, first));
      const whole = `${a}${word}${b}${word >>> 0}${a}`;
      expect([symbols.text(id), symbols.find(whole)]).toEqual([whole, id]);
    });
  });

  test("gives symbols that come in batches the ids that they would get one by one", () => {
    const texts = Array.from(
      { length: 5000 },
      (_, i) => "é".repeat(draw(i, 1, 5)) + draw(i, 2, 300).toString(36).slice(1),
    );
    const [batched, single] = [new SymbolTable(new Memory()), new SymbolTable(new Memory())];
    const ids = new Int32Array(texts.length);
    for (let first = 0; first < texts.length; first += 200) {
      const batch = texts.slice(first, first + 200);
      let end = 0;
      const spans = batch.flatMap((text, i) => {
        const start = end;
        end += Buffer.byteLength(text);
        return [start, end, first + i];
      });
      const { buffer } = new TextEncoder().encode(batch.join(""));
      batched.internBatch(new DataView(buffer), Int32Array.from(spans), batch.length, ids);
    }
    expect([...ids]).toEqual(texts.map((text) => single.intern(text)));
  });

  test("keeps 100,000 symbols apart", () => {
    const symbols = new SymbolTable(new Memory());
    const ids = Array.from({ length: 100_000 }, (_, at) => symbols.commit(symbols.draft().addUnsigned(at)));
    expect(ids.filter((id, at) => id !== at || symbols.find(String(at)) !== at)).toEqual([]);
  });
});
