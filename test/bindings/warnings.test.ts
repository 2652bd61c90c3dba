import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Fact, input, Program } from "tsouffle";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { generate } from "../../codegen/index.js";
import { Project } from "../codegen/project.js";
import { failure, folder, MODES, open, PATH_RULES, program, relation } from "./setup.js";

const ACCESS = `.decl role(user: symbol, name: symbol) .input role
.decl can(user: symbol) .output can
can(u) :- role(u, admin).
`;
const UNQUOTED = { severity: "warning", kind: "var-appears-once", line: 3, column: 19 };

let emitWarning: ReturnType<typeof vi.spyOn>;
const emitted = () => emitWarning.mock.calls.map(([text, { type, code }]) => `${type} ${code} ${text}`);

beforeEach(() => {
  emitWarning = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
});
afterEach(() => vi.restoreAllMocks());

/** A project with a module generated from its `rules.dl`. */
async function withModule(files, options = {}) {
  const project = Project.linked(files);
  await generate(project.path("rules.dl"), { output: project.path("rules.js"), ...options });
  return { project, module: await import(pathToFileURL(project.path("rules.js")).href) };
}

describe.each(MODES)("%s", (mode) => {
  test("each handle has the checker's warnings, and the process hears them once for the program", async () => {
    const Access = program(ACCESS);
    for (let time = 0; time < 2; time++) {
      expect((await open(Access, { mode })).warnings).toMatchObject([{ ...UNQUOTED, file: "test.dl" }]);
    }
    expect(emitted()).toEqual([expect.stringMatching(/^SouffleWarning var-appears-once test\.dl:3:19: .*admin/)]);
  });

  test("onWarning takes them at each open, and can refuse the program", async () => {
    const [Access, onWarning] = [program(ACCESS), vi.fn()];
    const handles = [await open(Access, { mode, onWarning }), await open(Access, { mode, onWarning })];
    expect(onWarning.mock.calls).toEqual(handles.map(({ warnings }) => [warnings[0]]));
    const refusal = new Error("no warnings, please");
    const refuse = () => {
      throw refusal;
    };
    for (const onWarning of [refuse, async () => refuse()]) {
      expect((await failure("ABORTED", Access.open({ mode, onWarning }))).cause).toBe(refusal);
    }
    expect(emitted()).toEqual([]);
  });

  test("a sound program has none, and a pragma turns one off", async () => {
    for (const rules of [PATH_RULES, `${ACCESS}.pragma "wno" "var-appears-once"`, `${ACCESS}.pragma "no-warn"`]) {
      expect((await open(program(rules), { mode })).warnings).toEqual([]);
    }
    expect(emitted()).toEqual([]);
  });

  test("a class with the declaration's names in another order is a warning", async () => {
    const rules = "\n.decl can(user: symbol, ?action: symbol, resource_id: symbol) .input can .output can";
    const warningsFor = async (...fields) => {
      const Can = relation("can", ...fields);
      return (await open(program(rules, [Can], [Can]), { mode })).warnings;
    };
    expect(await warningsFor("who", "resourceId", "action")).toMatchObject([
      {
        kind: "column-order",
        line: 2,
        message: "Can takes (who, resourceId, action), but the columns of can are (user, ?action, resource_id)",
      },
    ]);
    expect(emitted()).toHaveLength(1);
    expect(await warningsFor("user", "action", "resourceId")).toEqual([]);
    expect(await warningsFor("owner", "verb", "user")).toEqual([]);
  });
});

test("a module carries its warnings, with no path of this machine", async () => {
  const { project, module } = await withModule({ "rules.dl": '#include "lib/access.dl"', "lib/access.dl": ACCESS });
  expect(project.read("rules.js")).not.toContain(project.folder);
  const ofAnotherFormat = new Program({ name: "rules", compiled: { ...module.default, format: 0 } });
  for (const [program, options] of [
    [module.program, { mode: "compiled" }],
    [module.program, { mode: "compiled", provenance: true }],
    [module.program, { mode: "interpreted" }],
    [ofAnotherFormat, {}],
  ]) {
    expect((await open(program, options)).warnings).toMatchObject([{ ...UNQUOTED, file: "lib/access.dl" }]);
  }
  expect(emitted()).toHaveLength(2);
});

describe("a module whose source is at hand", () => {
  const MAIN = '#include "lib/path.dl"\nedge(START, __FILE__).\n';
  const FILES = { "rules.dl": MAIN, "lib/path.dl": PATH_RULES };

  test("is stale after an edit of its rules, and not after one of layout or comments", async () => {
    const { project, module } = await withModule(FILES, { macros: { START: '"a"' } });
    const after = async (file, text, mode = "compiled") => {
      writeFileSync(project.path(file), text);
      const { warnings } = await open(module.program, { mode, datalogDir: project.folder });
      return warnings.map(({ kind, file, line }) => `${kind} ${file.slice(project.folder.length + 1)}:${line}`);
    };
    expect(await after("rules.dl", MAIN)).toEqual([]);
    expect(await after("rules.dl", `\ufeff// A note.\r\n\r\n${MAIN.replaceAll("\n", "  \r\n")}`)).toEqual([]);
    for (const mode of MODES)
      expect(await after("rules.dl", `${MAIN}edge("b", "c").`, mode)).toEqual(["stale-module rules.dl:3"]);
    expect(emitted()).toEqual([expect.stringContaining("tsouffle generate")]);
    expect(await after("rules.dl", `${MAIN}edge(`)).toEqual(["stale-module rules.dl:1"]);
    expect(await after("rules.dl", '#include "lib/path.dl"')).toEqual(["stale-module rules.dl:1"]);
    expect(await after("rules.dl", MAIN)).toEqual([]);
    const reversed = PATH_RULES.replace(":- edge(x, y)", ":- edge(y, x)");
    expect(await after("lib/path.dl", reversed)).toEqual([`stale-module ${join("lib", "path.dl")}:5`]);
  });

  test("is stale after an edit inside a symbol, though it looks like layout", async () => {
    const stating = (symbol) => `${PATH_RULES}edge("a", "${symbol}").`;
    const { module } = await withModule({ "rules.dl": stating("b /* c */ d") });
    for (const symbol of ["b /* e */ d", "b /* c */  d"]) {
      const program = new Program({ name: "rules", source: { text: stating(symbol) }, compiled: module.default });
      const span = { line: 7, column: 1, endLine: 7, endColumn: `edge("a", "${symbol}").`.length + 1 };
      expect((await open(program)).warnings).toMatchObject([{ kind: "stale-module", ...span }]);
    }
  });

  test("is compared with the Program's source, and with nothing that cannot be read whole", async () => {
    const { module } = await withModule({ "rules.dl": PATH_RULES });
    const kinds = async (source) => {
      const { warnings } = await open(new Program({ name: "rules", source, compiled: module.default }));
      return warnings.map(({ kind }) => kind);
    };
    const edited = `${PATH_RULES}edge("a", "b").`;
    const sources = folder({ "edited.dl": edited, "partial.dl": '#include "elsewhere.dl"' });
    expect(await kinds({ text: PATH_RULES })).toEqual([]);
    expect(await kinds({ text: `/* A note. */ ${PATH_RULES.replaceAll(", ", ",")}` })).toEqual([]);
    const commentedOut = PATH_RULES.replace("reachable(x, z)", "// $&");
    expect(await kinds({ text: commentedOut })).toEqual(["stale-module"]);
    for (const source of [{ text: edited }, pathToFileURL(join(sources, "edited.dl"))]) {
      expect(await kinds(source)).toEqual(["stale-module"]);
    }
    const unreadable = [join(sources, "partial.dl"), join(sources, "gone.dl"), sources, new URL("data:,rules")];
    for (const source of unreadable) expect(await kinds(source)).toEqual([]);
  });
});

test("a constructor parameter that is not kept gets a hint about readonly, and none about toRow", async () => {
  class Role extends Fact {
    constructor(
      readonly user: string,
      _name: string,
    ) {
      super();
    }
  }
  const { message } = await failure("SCHEMA_MISMATCH", program(ACCESS, [input("role")(Role)]).open());
  expect(message).toMatch(/parameter 2, for "name", is not kept in a field\. .*readonly/);
  expect(message).not.toContain("toRow");
});
