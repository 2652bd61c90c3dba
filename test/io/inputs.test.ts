import { describe, expect, test } from "vitest";
import { Edge, edges, folder, MODES, open, PATH_RULES, program, Reachable, rows } from "../bindings/setup.js";
import { project, SILENT } from "../cli/project.js";

describe("an .input that no output needs", () => {
  const RULES = `.decl used, negated, counted, sized, absent, malformed, stored, piped, dead(n: number)
    .input piped(IO=stdin)
    .input used(IO=stdin)
    .input negated, counted, sized, absent, malformed
    .input stored(IO=sqlite)
    dead(n) :- absent(n), malformed(n), stored(n), piped(n).
    .decl r(n: number) .output r .printsize sized
    r(n + c) :- used(n), !negated(n), c = count : counted(_).`;
  const FACTS = {
    "negated.facts": "1\n",
    "counted.facts": "7\n8\n",
    "sized.facts": "1\n",
    "malformed.facts": "x\n",
    "stored.sqlite": "no database\n".repeat(100),
  };

  test("is not read by the command, or by a script", async () => {
    const { tsouffle, start, path, read } = project({ "a.dl": RULES, ...FACTS });
    const cli = new URL("../../dist/cli.js", import.meta.url).pathname;
    await tsouffle("-o", "a", "a.dl");
    for (const [n, command] of [[cli, "a.dl"], [cli, "-c", "a.dl"], [path("a")]].entries()) {
      const result = await start(command[0], command.slice(1), { input: `1\n${10 + n}\n` });
      expect(result).toMatchObject({ ...SILENT, stdout: "sized\t1\n" });
      expect(read("r.csv")).toBe(`${12 + n}\n`);
    }
  });

  describe.each(MODES)("of a handle in %s mode", (mode) => {
    test("is not read from a folder", async () => {
      const rules = `${PATH_RULES} .decl malformed, stored(n: number) .input malformed .input stored(IO=sqlite)`;
      const factDir = folder({ ...FACTS, "edge.facts": "a\tb\n" });
      const handle = await open(program(rules, [Edge], [Reachable]), { mode, factDir });
      await handle.loadFiles(factDir);
      await handle.run();
      expect([rows(handle.getFacts(Reachable)), handle.stderr]).toEqual([["ab"], ""]);
    });

    test("still takes facts, and gives them up", async () => {
      const rules =
        '.decl edge, reachable(from: symbol, to: symbol) .input edge .output reachable reachable("x", "y").';
      const handle = await open(program(rules, [Edge], [Reachable]), { mode });
      handle.addFacts(edges("ab", "bc"));
      await handle.run();
      handle.removeFact(new Edge("a", "b"));
      await handle.run();
      expect(rows(handle.getFacts(Reachable))).toEqual(["xy"]);
    });
  });
});

test("--wno=all silences the warnings about files, in a script too, but excuses no missing file", async () => {
  const { tsouffle, start, path } = project({
    "a.dl": '.decl r(s: symbol) .input r .output r(delimiter=",")',
    "r.facts": "a,b\textra\n",
    "empty/": "",
  });
  expect((await tsouffle("a.dl")).stderr).toMatch(/the rest are ignored.*will not read back/s);
  expect(await tsouffle("--wno=all", "a.dl")).toMatchObject(SILENT);
  await tsouffle("--wno=all", "-o", "a", "a.dl");
  expect(await start(path("a"))).toMatchObject(SILENT);
  expect((await tsouffle("--wno=all", "-Fempty", "a.dl")).stderr).toContain("no such file");
});
