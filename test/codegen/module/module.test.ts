// biome-ignore-all lint/suspicious/noTemplateCurlyInString: such text is what must stay text
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { generatePass } from "../../../codegen/generate.js";
import { generate } from "../../../codegen/index.js";
import { moduleRules, readSource } from "../../../codegen/source.js";
import { checkModule } from "../../../src/backends/rules.js";
import { root } from "../../examples/example.js";
import { Project, REACHABILITY, ROUTES, reachabilityScript } from "../project.js";

/** Generates every `.dl`, compiles the project under the strictest options, and runs main.ts. */
async function buildAndRun(files) {
  const project = Project.linked(files);
  await generate(project.folder);
  await project.output("tsc");
  return { project, printed: await project.output("node", "main.js") };
}

const FEATURES = readdirSync(join(root, "fixtures/language"), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => {
    const file = (path) => join(root, "fixtures/language", name, path);
    const options = existsSync(file("options.json")) ? JSON.parse(readFileSync(file("options.json"), "utf8")) : {};
    const { includeDirs = [], macros = {}, ...dialect } = options;
    return { name, source: file("program.dl"), settings: { includeDirs: includeDirs.map(file), macros, dialect } };
  });

const EXPRESSIONS = `
/// A list of numbers.
.type List = [head: number, tail: List]
.type Expr = Num { value: number } | Add { left: Expr, right: Expr } | Hole {}
.functor shout(text: symbol): symbol

/// Something to work on.
.decl term(
  /// Unique.
  name: symbol,
  expr: Expr
)
.decl addition(name: symbol, operands: List)
.input term
.output addition
addition(@shout(n), [a, [b, nil]]) :- term(n, $Add($Num(a), $Num(b))).
`;

describe("a generated module", () => {
  test("types its facts, records, ADTs and functors, and keeps doc comments", async () => {
    const { project, printed } = await buildAndRun({
      "terms.dl": EXPRESSIONS,
      "main.ts": `
        import { runSouffle } from "tsouffle";
        import { type Expr, type Functors, type List, program, Addition, Term } from "./terms.js";

        const functors: Functors = { shout: (text) => text.toUpperCase() };
        const expr: Expr = { $: "Add", left: { $: "Num", value: 1 }, right: { $: "Num", value: 2 } };
        await runSouffle(program, { functors }, async (handle) => {
          handle.addFacts([new Term("a", expr), new Term("b", { $: "Hole" })]);
          await handle.run();
          const sums: [string, List][] = handle.getFacts(Addition).map(({ name, operands }) => [name, operands]);
          console.log(JSON.stringify(sums));
        });

        export async function mistakes() {
          // @ts-expect-error: no such branch
          new Term("a", { $: "Sub" });
          // @ts-expect-error: the tail is missing
          new Addition("a", { head: 1 });
          // @ts-expect-error: shout gives a symbol
          const handle = await program.open({ functors: { shout: () => 1 } });
          // @ts-expect-error: addition is an output
          handle.addFact(new Addition("a", null));
        }`,
    });
    expect(JSON.parse(printed)).toEqual([["A", { head: 1, tail: { head: 2, tail: null } }]]);
    const code = project.read("terms.ts");
    expect(code).toContain("/** A list of numbers. */\nexport type List");
    expect(code).toContain("/** Something to work on. */\nexport class Term");
    expect(code).toContain("/** Unique. */\n  readonly name: string;");
    expect(code).not.toMatch(/@ts-/);
  });

  test("holds hand-written classes to its schema at compile time", async () => {
    const fact = (name, relation, direction, to) => `
      class ${name} extends Fact<"${relation}"> {
        from: string;
        to: ${to};
        constructor(from: string, to: ${to}) { super(); this.from = from; this.to = to; }
      }
      ${direction}("${relation}")(${name});`;
    const { printed } = await buildAndRun({
      "path.dl": REACHABILITY,
      "main.ts": `
        import { Fact, input, output, Program, runSouffle } from "tsouffle";
        import compiled from "./path.js";
        ${fact("Link", "edge", "input", "string")}
        ${fact("Route", "reachable", "output", "string")}
        ${fact("Numbered", "edge", "input", "number")}
        ${fact("Unknown", "arc", "input", "string")}

        await runSouffle(new Program({ name: "path", inputs: [Link], outputs: [Route], compiled }), async (handle) => {
          handle.addFacts([new Link("a", "b"), new Link("b", "c")]);
          await handle.run();
          console.log(handle.countFacts(Route));
        });

        export function mistakes() {
          // @ts-expect-error: a column
          new Program({ name: "path", inputs: [Numbered], compiled });
          // @ts-expect-error: the relation
          new Program({ name: "path", inputs: [Unknown], compiled });
          // @ts-expect-error: the direction
          new Program({ name: "path", outputs: [Link], compiled });
        }`,
    });
    expect(printed).toBe("3");
  });

  test("spells awkward names as documented", async () => {
    const { printed } = await buildAndRun({
      "names.dl": `
        .type HasEdge = [__proto__: number, ?x: number]
        .comp Graph { .decl node(?id: number) node(1). .output node }
        .init graph = Graph
        .decl has_edge(class: number, constructor: number, __proto__: HasEdge)
        .decl hasEdge(x: number, ?x: number)
        .decl program()
        .decl math(db: number)
        .decl __proto__(text: number)
        .output has_edge, hasEdge, program, math, __proto__
        has_edge(class, function + 1, [3, 4]) :- graph.node(class), graph.node(function).
        hasEdge(db, ?x) :- has_edge(db, ?x, _).
        program() :- hasEdge(_, _).
        math(Math * undefined) :- hasEdge(undefined, Math).
        __proto__(this) :- math(this).`,
      "main.ts": `
        import { runSouffle } from "tsouffle";
        import { GraphNode, HasEdge, HasEdge$2, type HasEdgeType, Math$, Program$, Proto, program } from "./names.js";

        await runSouffle(program, async (handle) => {
          await handle.run();
          const edge = handle.getFacts(HasEdge)[0]!;
          const pair: HasEdgeType = edge.__proto__$;
          console.log(JSON.stringify([
            handle.getFacts(GraphNode).map(({ id }) => id),
            [edge.class, edge.constructor$, pair?.__proto__, pair?.["?x"]],
            handle.getFacts(HasEdge$2).flatMap(({ x, x$2 }) => [x, x$2]),
            [handle.countFacts(Program$), handle.getFacts(Math$)[0]?.db, handle.getFacts(Proto)[0]?.text],
          ]));
        });`,
    });
    expect(JSON.parse(printed)).toEqual([[1], [1, 2, 3, 4], [1, 2], [1, 2, 2]]);
  });

  test.each(["ts", "js"])("keeps symbols, comments, macros and file names as text, in .%s", async (extension) => {
    const symbols = ['"', "'", "`", "\\", "${x}", "*/", "//", "a\u2028b", "__proto__", "../x", "$&", "</script>"];
    const file = "it's `${a}`\u2028.dl";
    const project = Project.linked({
      [file]: `
        /// \`\${x}\` \u2028 throw 1; "\\ */ throw 2;
        .decl seen(s: symbol)
        .decl said(s: symbol)
        .output said(filename="\`\${x}*/")
        ${symbols.map((symbol) => `seen(${JSON.stringify(symbol)}). said(x) :- seen(x), x = ${JSON.stringify(symbol)}.`).join("\n")}
        said(QUOTE).`,
      "main.ts": `
        import { runSouffle } from "tsouffle";
        import { program, Said } from "./text.js";

        for (const mode of ["compiled", "interpreted"] as const) {
          await runSouffle(program, { mode }, async (handle) => {
            await handle.run();
            console.log(JSON.stringify(handle.getFacts(Said).map(({ s }) => s).sort()));
          });
        }`,
    });
    await generate(project.path(file), { output: project.path(`text.${extension}`), macros: { QUOTE: '"`*/${y}"' } });
    await project.output("tsc");
    const expected = JSON.stringify([...symbols, "`*/${y}"].sort());
    expect(await project.output("node", "main.js")).toBe(`${expected}\n${expected}`);
  });

  test("compiles whatever the program lacks, and for every feature of the language", async () => {
    const project = Project.linked(
      {
        "empty.dl": "",
        "inputs.dl": ".decl a(x: number) .input a",
        "facts.dl": ".decl a(x: float) .output a a(1.5).",
        "hidden.dl": ".type Unit = [] .decl a(x: Unit) .printsize a a([]).",
      },
      { declaration: true, emitDeclarationOnly: true, isolatedDeclarations: true },
    );
    await generate(project.folder, { output: project.path("modules") });
    for (const { name, source, settings } of FEATURES) {
      const { errors } = await generatePass([source], { ...settings, output: project.path(`modules/${name}.ts`) });
      expect(errors).toEqual([]);
    }
    // A release with another format must accept them too.
    for (const name of project.list("modules")) {
      const foreign = project.read(`modules/${name}`).replaceAll(/KernelTypes<\d+>/g, "KernelTypes<0>");
      writeFileSync(project.path(`foreign-${name}`), foreign);
    }
    await project.output("tsc");
    expect(project.list("modules")).toEqual(expect.arrayContaining(["empty.ts", "hidden.ts", "lattices.ts"]));
  });

  test("loads as JavaScript, which is what the plugin gives, for every feature of the language", async () => {
    const imports = FEATURES.map(({ name }) => `console.log((await import("./${name}.mjs")).default.format);`);
    const project = Project.linked({ "main.mjs": imports.join("\n") });
    for (const { name, source, settings } of FEATURES) {
      await generatePass([source], { ...settings, output: project.path(`${name}.mjs`) });
    }
    expect((await project.output("node", "main.mjs")).split("\n")).toEqual(FEATURES.map(() => "2"));
  });
});

describe("a module from another release", () => {
  test("carries a text that means what its source did, for every feature of the language", () => {
    const byLine = (program) => JSON.stringify(program, (key, value) => (key === "location" ? value.line : value));
    for (const { name, source, settings } of FEATURES) {
      const { outcome } = readSource(source, settings);
      const { program } = checkModule({
        module: { name: "program", ...moduleRules(source, outcome, settings) },
        macros: {},
      });
      expect(byLine(program), name).toBe(byLine(outcome.program));
    }
  });

  test("whose kernels no longer fit still compiles, and runs from its text", async () => {
    const source = Project.linked({ "path.dl": `#include "rules.dl"`, "rules.dl": REACHABILITY });
    await generate(source.path("path.dl"));
    const foreign = source
      .read("path.ts")
      .replace(/format: \d+/, "format: 0")
      .replace(/KernelTypes<\d+>/g, "KernelTypes<0>")
      .replaceAll("rule.from(", "rule.longGone(");
    expect(foreign).toContain("longGone");

    const project = Project.linked({ "path.ts": foreign, "main.ts": reachabilityScript("./path.js") });
    await project.output("tsc");
    expect(await project.output("node", "main.js")).toBe(ROUTES);
    const inBrowser = await project.run("node", ["--conditions=browser", "main.js"]);
    expect(inBrowser.stderr).toContain("The module for path is from another release");
  });
});
