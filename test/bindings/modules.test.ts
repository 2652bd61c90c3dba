import { Program, runSouffle } from "tsouffle";
import { expect, test } from "vitest";
import { Edge, edges, failure, folder, generated, MODES, PATH_RULES, Reachable, rows } from "./setup.js";

const RULES = `${PATH_RULES}edge(START, "a").`;

const over = (compiled) => new Program({ name: "path", inputs: [Edge], outputs: [Reachable], compiled });

const outcome = (program, options) =>
  runSouffle(program, { ...options, onWarning() {} }, async (handle) => {
    handle.addFacts(edges("ab"));
    await handle.run();
    return [handle.workDir === undefined ? "compiled" : "interpreted", ...rows(handle.getFacts(Reachable))];
  });

test("a module makes compiled mode the default, and gives interpreted mode its text and its macros", async () => {
  const program = over(await generated(RULES, "-M", 'START="s"'));
  const [empty, edited] = [folder(), folder({ "path.dl": `${PATH_RULES}edge(START, "z").` })];
  const mode = "interpreted";
  expect(await outcome(program, { datalogDir: edited })).toEqual(["compiled", "ab", "sa", "sb"]);
  expect(await outcome(program, { mode, datalogDir: empty })).toEqual([mode, "ab", "sa", "sb"]);
  expect(await outcome(program, { mode, datalogDir: edited })).toEqual([mode, "ab", "sz"]);

  const macros = { START: '"t"' };
  expect(await outcome(program, { mode, datalogDir: edited, macros })).toEqual([mode, "ab", "tz"]);
  for (const mode of MODES) {
    const error = await failure("INVALID_OPTION", program.open({ mode, datalogDir: empty, macros }));
    expect(error.message).toContain('START="t"');
  }
  expect(await outcome(program, { macros: { START: '"s"' } })).toEqual(["compiled", "ab", "sa", "sb"]);
});

test("a module of another format runs from its own text, whatever .dl lies nearby", async () => {
  const program = over({ format: -1, name: "path", text: `${PATH_RULES}edge("s", "a").`, macros: {} });
  const datalogDir = folder({ "path.dl": PATH_RULES });
  expect(await outcome(program, { datalogDir })).toEqual(["compiled", "ab", "sa", "sb"]);
});
