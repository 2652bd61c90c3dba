import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { formatFloat } from "../../../src/io/values/numbers.js";
import { floatToWord } from "../../../src/runtime/values/words.js";
import { COLOUR, EXPRESSION, LIST, PAIR, relation } from "../files.js";

const PEOPLE = { name: "symbol", age: "number" };
const ROWS = [
  ["Zoë", 31],
  ["Li", -4],
];
const MANY = Array.from({ length: 100_000 }, (_, n) => ["someone", n]);

test("every type is written as Soufflé writes it", async () => {
  const file = relation({ n: "number", u: "unsigned", f: "float", l: LIST, p: PAIR, e: EXPRESSION, c: COLOUR });
  const sum = { $: "Add", left: { $: "Zero" }, right: { $: "Name", text: "x" } };
  const row = [-(2 ** 31), 2 ** 32 - 1, 0.1, { head: 1, tail: null }, { key: "k", value: 2 }, sum, { $: "Red" }];
  expect(await file.write([row])).toBe(
    "-2147483648\t4294967295\t0.100000001\t[1, nil]\t[k, 2]\t$Add($Zero, $Name(x))\t$Red\n",
  );
});

test("numbers of every length are written", async () => {
  const numbers = Array.from({ length: 10 }, (_, power) => [10 ** power, 10 ** power - 1, -(10 ** power)]);
  const text = await relation({ a: "number", b: "number", c: "number" }).write(numbers);
  expect(text).toBe(numbers.map((row) => `${row.join("\t")}\n`).join(""));
});

// As printf("%.9g") gives them.
test.each([
  [0, "0"],
  [-0, "-0"],
  [1e-4, "9.99999975e-05"],
  [0.00048828125, "0.00048828125"],
  [123456792, "123456792"],
  [1e9, "1e+09"],
  [1048576.125, "1048576.12"],
  [1048576.375, "1048576.38"],
  [1e-45, "1.40129846e-45"],
  [Number.NEGATIVE_INFINITY, "-inf"],
])("the float %d is written %s", (value, text) => {
  expect(formatFloat(floatToWord(value))).toBe(text);
});

test("floats are written the same with and without making a string", async () => {
  const floats = fc.sample(fc.oneof(fc.float({ min: 2 ** -15, max: 2 ** 31 }), fc.float()), { seed: 1, numRuns: 5000 });
  const rows = [0, -0, 0.5, -100, 1048576.125, 1048576.375, 999999936, ...floats].map((value, n) => [n, value]);
  expect(await relation({ n: "number", f: "float" }).write(rows)).toBe(
    rows.map(([n, value]) => `${n}\t${formatFloat(floatToWord(value))}\n`).join(""),
  );
});

test("a relation with no columns is () or nothing", async () => {
  expect(await relation({}).write([[]])).toBe("()\n");
  expect(await relation({}).write([])).toBe("");
});

test("a few rows come in order", async () => {
  expect(await relation({ x: "float" }).write([[2], [-1.5], [0], [-3]])).toBe("-3\n-1.5\n0\n2\n");
});

test("filename, delimiter and headers shape the file", async () => {
  const file = relation(PEOPLE, { filename: "people.txt", delimiter: " | ", headers: "true" });
  expect(await file.write(ROWS)).toBe("name | age\nZoë | 31\nLi | -4\n");
});

test("compress writes gzip", async () => {
  const file = relation(PEOPLE, { compress: "true" });
  await file.save(MANY);
  expect(gunzipSync(readFileSync(file.path("r.csv.gz"))).toString()).toBe(
    MANY.map((row) => `${row.join("\t")}\n`).join(""),
  );
});

test("rfc4180 quotes every symbol", async () => {
  const file = relation({ text: "symbol", pair: PAIR }, { rfc4180: "true" });
  expect(await file.write([['a,"b"\n', { key: "k", value: 1 }]])).toBe('"a,""b""\n","[""k"", 1]"\n');
  expect(file.warnings).toEqual([]);
});

describe("escapeFormulas", () => {
  const write = (name) => relation(PEOPLE, { escapeFormulas: "true" }).write([[name, -1]]);

  test.each(["=1+1", "+1", "-x", "@SUM(A1)", "\tx", "\rx", "  =1", "＝1"])("makes %j text", async (name) => {
    expect(await write(name)).toBe(`"'${name}",-1\n`);
  });

  test.each(["", " ", "a=1", "x,=1", "x\n=1", "！"])("only quotes %j", async (name) => {
    expect(await write(name)).toBe(`"${name}",-1\n`);
  });

  test("doubles quotes as ever", async () => {
    expect(await write('=A("b")')).toBe(`"'=A(""b"")",-1\n`);
  });

  test.each([{ rfc4180: "false" }, { IO: "jsonfile" }])("is refused with %j", async (parameters) => {
    await expect(relation(PEOPLE, { escapeFormulas: "true", ...parameters }).save([])).rejects.toMatchObject({
      code: "INVALID_PROGRAM",
      message: expect.stringContaining("escapeFormulas"),
    });
  });
});

test.each([
  ["symbol", "a\tb"],
  ["symbol", "a\nb"],
  ["symbol", "a\r"],
  [PAIR, { key: "a, b", value: 0 }],
  [EXPRESSION, { $: "Name", text: "f(x)" }],
])("a %s that will not read back, %j, gets one warning that names rfc4180", async (type, value) => {
  const file = relation({ n: "number", x: type });
  await file.write([1, 2].map((n) => [n, value]));
  expect(file.warnings).toEqual([expect.stringMatching(/r\.csv: .*column 2 \(x\) of r.*\n.*rfc4180=true/)]);
});

test("IO=stdout and the folder - print a table, and write nothing", async () => {
  const rows = "===============\nZoë\t31\nLi\t-4\n===============\n";
  expect(await relation(PEOPLE, { IO: "stdout" }).save(ROWS)).toBe(`---------------\nr\n${rows}`);
  const file = relation(PEOPLE);
  expect(await file.save(ROWS, { folder: "-" })).toBe(`---------------\nr\nname\tage\n${rows}`);
  expect(readdirSync(file.folder)).toEqual([]);
});

describe("a file that is already there", () => {
  function existing() {
    const file = relation(PEOPLE);
    writeFileSync(file.path("r.csv"), "before\n");
    const expectUntouched = () => {
      expect(readdirSync(file.folder)).toEqual(["r.csv"]);
      expect(readFileSync(file.path("r.csv"), "utf8")).toBe("before\n");
    };
    return { ...file, expectUntouched };
  }

  test("is as it was after the disk fills", async () => {
    const file = existing();
    const handle = await open(file.path("r.csv"));
    const prototype = Object.getPrototypeOf(handle);
    await handle.close();
    const { write } = prototype;
    const spy = vi.spyOn(prototype, "write");
    onTestFinished(() => spy.mockRestore());
    spy.mockImplementationOnce(write).mockRejectedValue(Object.assign(new Error("no space"), { code: "ENOSPC" }));
    await expect(file.save(MANY)).rejects.toMatchObject({
      code: "IO_FAILED",
      message: expect.stringMatching(/cannot write .*r\.csv: the disk is full/),
    });
    file.expectUntouched();
  });

  test("is as it was in a read-only folder", async () => {
    const file = existing();
    chmodSync(file.folder, 0o555);
    // Modes do not bind the superuser.
    const user = process.geteuid();
    if (user === 0) process.seteuid(65534);
    const error = await file.save(ROWS).catch((thrown) => thrown);
    process.seteuid(user);
    chmodSync(file.folder, 0o755);
    expect(error).toMatchObject({ code: "IO_FAILED", message: expect.stringContaining("permission denied") });
    file.expectUntouched();
  });

  test("is as it was after an abort", async () => {
    const file = existing();
    await expect(file.save(MANY, { signal: AbortSignal.abort(new Error("enough")) })).rejects.toThrow("enough");
    file.expectUntouched();
  });

  test("keeps its mode, and a link to it stays a link", async () => {
    const file = relation(PEOPLE);
    writeFileSync(file.path("real"), "before\n");
    chmodSync(file.path("real"), 0o660);
    symlinkSync("real", file.path("r.csv"));
    expect(await file.write(ROWS)).toBe("Zoë\t31\nLi\t-4\n");
    expect(lstatSync(file.path("r.csv")).isSymbolicLink()).toBe(true);
    expect(statSync(file.path("real")).mode & 0o777).toBe(0o660);
  });
});
