import { spawnSync } from "node:child_process";
import { ts } from "ts-morph";
import { Fact, input, output, Program } from "tsouffle";
import { describe, expect, test } from "vitest";
import { Edge, failure, MODES, open, PATH_RULES, program, Reachable, relation, rows } from "./setup.js";

describe.each(MODES)("%s", (mode) => {
  test("finds columns by the constructor, whatever the order and kind of the fields", async () => {
    class Backwards extends Fact {
      note = "not a column";
      #from;
      constructor(start, end = "z") {
        super();
        this.end = end.trim();
        this.#from = start;
      }
      get start() {
        return this.#from;
      }
      get label() {
        return `${this.start}>${this.end}`;
      }
    }
    class In extends Backwards {}
    class Out extends Backwards {}
    class Labelled extends In {}
    const handle = await open(program(PATH_RULES, [input("edge")(In)], [output("reachable")(Out)]), { mode });
    handle.addFacts([new In("a", "b"), new Labelled("b")]);
    await handle.run();
    const labels = (where) => handle.getFacts(Out, where).map(({ label }) => label);
    expect(labels().sort()).toEqual(["a>b", "a>z", "b>z"]);
    expect(labels({ start: "b" })).toEqual(["b>z"]);
    expect(labels({ end: "z", label: "a>z" })).toEqual(["a>z"]);
  });

  test("converts through toRow and fromRow, and selects by the class's own fields", async () => {
    class Visit extends Fact {
      constructor(day, guest, paid) {
        super();
        Object.assign(this, { day, guest, paid });
      }
      toRow() {
        return [this.guest.name, this.day.toISOString(), Number(this.paid)];
      }
      static fromRow([name, day, paid]) {
        return new Visit(new Date(day), { name }, paid === 1);
      }
    }
    input("visit")(output("visit")(Visit));
    const rules = ".decl visit(name: symbol, day: symbol, paid: number) .input visit .output visit";
    const handle = await open(program(rules, [Visit], [Visit]), { mode });
    const [early, late] = [new Visit(new Date(0), { name: "a" }, true), new Visit(new Date(1), { name: "b" }, false)];
    handle.addFacts([early, late]);
    const error = await failure("INVALID_VALUE", () => handle.addFact(new Visit(null, { name: "c" }, true)));
    expect(error.cause).toBeInstanceOf(TypeError);
    await handle.run();
    expect(handle.getFacts(Visit, { paid: true })).toStrictEqual([early]);
    expect(handle.getFacts(Visit, { day: new Date(1) })).toStrictEqual([late]);
    expect(handle.getFacts(Visit, { guest: { name: "b" } })).toStrictEqual([late]);
    expect(handle.findFact(early)).toStrictEqual(early);
    await failure("INVALID_VALUE", () => handle.getFacts(Visit, { name: "a" }));
  });

  test("reports every mismatch with the .dl at once", async () => {
    const rules = `.decl a(x: number, y: number) .input a
      .decl b(x: number) .input b
      .decl c(x: symbol, to: number) .input c .output c`;
    class Stamp extends Fact {
      constructor(seconds) {
        super();
        this.date = new Date(seconds);
      }
    }
    const inputs = [
      relation("a", "x"),
      relation("a", "x", "y", "z"),
      relation("missing", "x"),
      input("b")(Stamp),
      input("c", { columns: ["symbol", "symbol"] })(relation("c", "x", "to")),
    ];
    const error = await failure("SCHEMA_MISMATCH", program(rules, inputs, [relation("b", "x")]).open({ mode }));
    expect(error.message.split("\n")).toEqual([
      "A does not match .decl a (test.dl:1): it has 2 columns there and 1 here.",
      "A does not match .decl a (test.dl:1): it has 2 columns there and 3 here.",
      "Missing stands for missing, which has no .decl. The inputs are: a, b, c.",
      expect.stringMatching(/^Stamp .*: parameter 1, for "x", is not kept in a field as it is\. .*toRow/),
      'C does not match .decl c (test.dl:3): column 2, "to", is a number there and a symbol here.',
      "B does not match .decl b (test.dl:2): it is an @output here, and there is no .output b.",
    ]);
  });
});

test("a constructor may check the range of its arguments", async () => {
  class Chance extends Fact {
    constructor(percent, share) {
      super();
      if (percent > 100 || share > 1) throw new RangeError("too likely");
      Object.assign(this, { share, percent });
    }
  }
  const rules = ".decl chance(p: number, s: float) .output chance chance(50, 0.5).";
  const handle = await open(program(rules, [], [output("chance")(Chance)]), { mode: "compiled" });
  await handle.run();
  expect(rows(handle.getFacts(Chance), " ")).toEqual(["0.5 50"]);
});

test("a subclass with a relation of its own does not pass for its parent", async () => {
  const Road = input("road")(class Road extends Edge {});
  const handle = await open(program(PATH_RULES, [Edge]));
  await failure("SCHEMA_MISMATCH", () => handle.addFact(new Road("a", "b")));
});

test("new Program checks its lists against the decorators", async () => {
  class Bare extends Fact {}
  const Torn = input("a")(output("b")(class Torn extends Fact {}));
  const define = () => new Program({ name: "p", inputs: [Reachable, Bare, Torn], outputs: [Edge, undefined] });
  expect((await failure("SCHEMA_MISMATCH", define)).message.split("\n")).toEqual([
    'The inputs list Reachable, which is not a class with @input("reachable").',
    "The inputs list Bare, which is not a class with @input(…).",
    "The inputs list Torn, whose decorators name both b and a. A class has one relation.",
    'The outputs list Edge, which is not a class with @output("edge").',
    "The outputs list undefined, which is not a class with @output(…).",
  ]);
  await failure("INVALID_OPTION", () => new Program({ inputs: [Edge] }));
  await failure("SCHEMA_MISMATCH", () => input(Bare));
});

describe("decorator syntax", () => {
  const source = `import { Fact, Program, input, output, runSouffle } from "tsouffle";
    @input("pair") @output("pair")
    class Pair extends Fact<"pair"> { constructor(readonly name: string, readonly size: number) { super(); } }
    const over = (columns: string) => new Program({
      name: "p", inputs: [Pair], outputs: [Pair], source: { text: \`.decl pair(\${columns}) .input pair .output pair\` },
    });
    console.log(JSON.stringify(await runSouffle(over("name: symbol, size: unsigned"), async (prog) => {
      prog.addFact(new Pair("a", 1));
      await prog.run();
      return prog.getFacts(Pair);
    })));
    console.log(await runSouffle(over("name: number, size: float"), () => "opened").catch((error) => error.message));`;

  test.each([
    ["standard", {}, "opened"],
    [
      "legacy",
      { experimentalDecorators: true, emitDecoratorMetadata: true },
      'Pair does not match .decl pair (p.dl:1): column 1, "name", is a number there and a string here.',
    ],
  ])("%s", (_dialect, options, second) => {
    const compilerOptions = { target: "es2022", module: "es2022", ...options };
    const input = ts.transpileModule(source, { compilerOptions }).outputText;
    const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module"], { input, encoding: "utf8" });
    expect(stderr).toBe("");
    expect(stdout).toBe(`[{"name":"a","size":1}]\n${second}\n`);
  });
});
