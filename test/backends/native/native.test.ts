// A mock stands in for Soufflé in the faults, and our own command in the rest, unless TSOUFFLE_TEST_SOUFFLE names a real one.
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runSouffle } from "tsouffle";
import { afterEach, describe, expect, test, vi } from "vitest";
import {
  Edge,
  edges,
  failure,
  folder,
  open,
  PATH_RULES,
  Path,
  program,
  Reachable,
  relation,
  rows,
} from "../../bindings/setup.js";
import { root } from "../../examples/example.js";

const script = (code) => `#!${process.execPath}
import fs from "node:fs";
const flag = (name) => process.argv[process.argv.indexOf(name) + 1];
${code}`;
const mock = (code) => join(folder({ "mock souffle.mjs": script(code) }), "mock souffle.mjs");
const COPY =
  'fs.copyFileSync(flag("-F") + "/edge.facts", flag("-D") + "/reachable.csv"); console.error("j" + flag("-j"));';

afterEach(() => vi.unstubAllEnvs());

describe.skipIf(process.platform === "win32")("with a mock", () => {
  test("SOUFFLE_BIN takes the place of the built-in evaluator", async () => {
    vi.stubEnv("SOUFFLE_BIN", mock(COPY));
    const results = async (handle) => {
      handle.addFacts(edges("ab", "bc"));
      await handle.run();
      return [rows(handle.getFacts(Reachable)), handle.stderr];
    };
    expect(await runSouffle(Path, { threads: 3 }, results)).toEqual([["ab", "bc"], "j3\n"]);
    expect(await runSouffle(Path, { souffleBin: null }, results)).toEqual([["ab", "ac", "bc"], ""]);
  });

  test("a run never takes an earlier run's files for its own", async () => {
    const souffleBin = mock(COPY);
    const handle = await open(Path, { souffleBin });
    handle.addFacts(edges("ab"));
    await handle.run();
    for (const [code, message] of [
      ["", "gave no result for reachable"],
      ['console.error("Error: syntax"); process.exit(1)', "exited with code 1:\nError: syntax"],
      ['fs.writeFileSync(flag("-D") + "/reachable.csv", "a\\tb\\tc\\n")', "reachable"],
    ]) {
      writeFileSync(souffleBin, script(code));
      expect((await failure("EVALUATOR_FAILED", handle.run())).message).toContain(message);
      await failure("INVALID_STATE", () => handle.getFacts(Reachable));
    }
    writeFileSync(souffleBin, script(COPY));
    await handle.run();
    expect(rows(handle.getFacts(Reachable))).toEqual(["ab"]);
  });

  test("a signal stops it", async () => {
    const handle = await open(Path, { souffleBin: mock("setInterval(() => {}, 1000)") });
    await failure("ABORTED", handle.run({ signal: AbortSignal.timeout(100) }));
  });
});

test("a missing executable is named", async () => {
  const souffleBin = join(folder(), "absent");
  const handle = await open(Path, { souffleBin });
  expect((await failure("EVALUATOR_FAILED", handle.run())).message).toContain(souffleBin);
});

test("what Soufflé cannot do or carry is refused by name", async () => {
  const [souffleBin, datalogDir] = ["souffle", folder()];
  const refusal = async (call) => (await failure("UNSUPPORTED", call)).message;
  const calling = program(".functor f(x: number): number .decl a(x: number) .output a a(@f(1)).");
  expect(await refusal(calling.open({ souffleBin, datalogDir, functors: { f: (x) => x } }))).toContain("@f");
  expect(await refusal(Path.open({ souffleBin, datalogDir, provenance: true }))).toContain("provenance");
  expect(readdirSync(datalogDir)).toEqual([]);
  const handle = await open(Path, { souffleBin });
  expect(await refusal(handle.run({ onProgress() {} }))).toContain("onProgress");
  for (const text of ["a\tb", "a\nb", "a\r"]) {
    expect(await refusal(() => handle.addFact(new Edge("a", text)))).toContain(JSON.stringify(text));
    await refusal(() => handle.addFacts([new Edge("a", "b"), new Edge("b", text)]));
  }
});

const souffleBin = process.env.TSOUFFLE_TEST_SOUFFLE ?? join(root, "dist/cli.js");

describe.skipIf(process.platform === "win32")("with an executable that takes Soufflé's flags", () => {
  const [Given, Copy] = [relation("given", "value"), relation("copy", "value")];
  const copying = (type, extra = "") =>
    program(
      `.type List = [head: symbol, tail: List]  .type Shape = Named { name: symbol, size: float } | Dot {}
      .decl given(value: ${type}) .input given .decl copy(value: ${type}) .output copy copy(x) :- given(x). ${extra}`,
      [Given],
      [Copy],
    );
  const NESTED = ["", " a ", "a, b]", ")", "nil", "é\udc80"];

  test.each([
    ["symbol", [...NESTED, '"', '"a"', "a\\b", "a\\", "\ufeffa", "#", "\0"]],
    ["number", [0, -(2 ** 31), 2 ** 31 - 1]],
    ["unsigned", [2 ** 32 - 1]],
    ["float", [Math.fround(0.1), Math.fround(1e30), Number.NEGATIVE_INFINITY]],
    ["List", [null, ...NESTED.map((head) => ({ head, tail: { head, tail: null } }))]],
    ["Shape", [{ $: "Dot" }, ...NESTED.map((name) => ({ $: "Named", name, size: 0.5 }))]],
  ])("a %s comes back as it went in", async (type, values) => {
    const handle = await open(copying(type), { souffleBin });
    handle.addFacts(values.map((value) => new Given(value)));
    await handle.run();
    expect(new Set(handle.getFacts(Copy).map(({ value }) => value))).toEqual(new Set(values));
  });

  test("a derived symbol may hold a tab or a line end", async () => {
    const handle = await open(copying("symbol", String.raw`copy("a\tb\r\n\nc").`), { souffleBin });
    await handle.run();
    expect(handle.getFacts(Copy)).toEqual([new Copy("a\tb\r\n\nc")]);
  });

  /** A handle whose Soufflé writes these bytes, as release 2.5 does with `rfc4180`. */
  const writing = (type, text) => {
    const code = `fs.writeFileSync(flag("-D") + "/copy.csv", ${JSON.stringify(text)})`;
    return open(copying(type), { souffleBin: mock(code) });
  };

  test.each([
    ["symbol", String.raw`"\\""a\"""`, '\\"a"'],
    ["symbol", `"${"a\n".repeat(200_000)}"`, "a\n".repeat(200_000)],
    ["List", String.raw`"[""a\b"", ["""", nil]]"`, { head: "a\\b", tail: { head: "", tail: null } }],
  ])("Soufflé's own quoting of a %s is undone (%#)", async (type, text, value) => {
    const handle = await writing(type, `${text}\n`);
    await handle.run();
    expect(handle.getFacts(Copy)).toEqual([new Copy(value)]);
  });

  test("a nested symbol that Soufflé writes ambiguously is refused", async () => {
    const handle = await writing("List", `${String.raw`"[""a\"", nil]"`}\n`);
    expect((await failure("UNSUPPORTED", handle.run())).message).toContain('column "value" of copy');
  });

  test("directives, components, macros, eqrel and nullary relations work as with the built-in evaluator", async () => {
    const [Same, On] = [relation("g.same", "a", "b"), relation("on")];
    const rules = `${PATH_RULES.replace(".input edge", '.input edge(filename="e.txt", delimiter=";")')}
      .pragma "output-dir" "elsewhere"
      .comp G { .decl same(a: symbol, b: symbol) eqrel .output same(IO=stdout) }
      .init g = G
      .decl on() .input on .output on .printsize reachable
      g.same(a, b) :- edge(a, b), on(), a != SKIPPED.`;
    const options = { souffleBin, factDir: folder({ "e.txt": "a;b\nx;y\n" }), macros: { SKIPPED: '"x"' } };
    const handle = await open(program(rules, [Edge, On], [Reachable, Same, On]), options);
    handle.addFacts([new Edge("b", "c"), new On()]);
    await handle.run();
    expect(rows(handle.getFacts(Reachable))).toEqual(["ab", "ac", "bc", "xy"]);
    expect(handle.classOf(Same, "c").sort()).toEqual(["a", "b", "c"]);
    expect(handle.countFacts(On)).toBe(1);
    expect(handle.stdout).toMatch(/^-+\ng\.same\n.*\nreachable\t4\n$/s);
  });
});
