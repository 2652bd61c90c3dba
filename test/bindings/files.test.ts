import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { Program, runSouffle } from "tsouffle";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Edge, edges, failure, folder, MODES, open, PATH_RULES, Path, program, Reachable, rows } from "./setup.js";

const Named = new Program({ name: "path", inputs: [Edge], outputs: [Reachable] });
const lines = (file) => readFileSync(file, "utf8").split("\n").slice(0, -1).sort();

async function reachable(handle) {
  await handle.run();
  return rows(handle.getFacts(Reachable));
}

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

describe.each(MODES)("%s", (mode) => {
  test("DATALOG_DIR holds the rules and the starting facts, and is left as it was", async () => {
    const datalogDir = folder({ "path.dl": PATH_RULES, "edge.facts": "a\tb\nb\tc\n" });
    vi.stubEnv("DATALOG_DIR", datalogDir);
    await runSouffle(Named, { mode }, async (handle) => {
      handle.addFact(new Edge("c", "d"));
      handle.removeFact(new Edge("a", "b"));
      expect(await reachable(handle)).toEqual(["bc", "bd", "cd"]);
    });
    expect(readdirSync(datalogDir).sort()).toEqual(["edge.facts", "path.dl"]);
    expect(lines(join(datalogDir, "edge.facts"))).toEqual(["a\tb", "b\tc"]);
    expect(await runSouffle(Named, { mode, factDir: null }, reachable)).toEqual([]);
  });

  test("the working directory gives rules, but no facts", async () => {
    vi.spyOn(process, "cwd").mockReturnValue(
      folder({ "path.dl": `${PATH_RULES} edge("x", "y").`, "edge.facts": "a\tb" }),
    );
    expect(await runSouffle(Named, { mode }, reachable)).toEqual(["xy"]);
  });

  test("each open reads the rules afresh, and keeps them as they were", async () => {
    const datalogDir = folder({ "path.dl": `${PATH_RULES} edge("a", "b").` });
    const before = await open(Named, { mode, datalogDir });
    writeFileSync(join(datalogDir, "path.dl"), `${PATH_RULES} edge("c", "d").`);
    expect(await runSouffle(Named, { mode, datalogDir }, reachable)).toEqual(["cd"]);
    expect(await reachable(before)).toEqual(["ab"]);
  });

  test("a source URL takes includes and macros", async () => {
    const root = folder({
      "a b/rules.dl": `#include "near.dl"\n#include "far.dl"\n#if TIMES == 2 && ON\nedge("a", TARGET).\n#endif`,
      "a b/near.dl": PATH_RULES,
      "lib/far.dl": 'edge("x", "y").',
    });
    const source = pathToFileURL(join(root, "a b/rules.dl"));
    const located = new Program({ name: "other", outputs: [Reachable], source });
    const includeDirs = [join(root, "lib")];
    const macros = mode === "compiled" ? { TIMES: 2, ON: true, TARGET: '"="' } : ["TIMES=2", "ON", 'TARGET="="'];
    expect(await runSouffle(located, { mode, includeDirs, macros }, reachable)).toEqual(["a=", "xy"]);
  });

  test("rules given as text include from datalogDir, and a path starts there", async () => {
    const datalogDir = folder({ "lib/rules.dl": `${PATH_RULES} edge("a", "b").` });
    for (const source of [{ text: '#include "lib/rules.dl"' }, "lib/rules.dl"]) {
      const located = new Program({ name: "other", outputs: [Reachable], source });
      expect(await runSouffle(located, { mode, datalogDir }, reachable)).toEqual(["ab"]);
    }
  });

  test("a directive that makes no sense is refused at open", async () => {
    const error = await failure("INVALID_PROGRAM", program(".decl a() .output a(IO=paper)").open({ mode }));
    expect(error.message).toContain("paper");
  });

  test("missing or faulty rules are reported with their place, and leave nothing behind", async () => {
    const datalogDir = folder();
    const file = join(datalogDir, "path.dl");
    expect((await failure("INVALID_PROGRAM", Named.open({ mode, datalogDir }))).message).toContain(file);
    writeFileSync(file, `${PATH_RULES}reachable(x, z) :- edge(x, _).`);
    const { diagnostics } = await failure("INVALID_PROGRAM", Named.open({ mode, datalogDir }));
    expect(diagnostics).toContainEqual(expect.objectContaining({ severity: "error", file, line: 7, column: 14 }));
    writeFileSync(file, ".decl other()");
    await failure("SCHEMA_MISMATCH", Named.open({ mode, datalogDir }));
    expect(readdirSync(datalogDir)).toEqual(["path.dl"]);
  });

  test("missing rules are reported with how they are looked for", async () => {
    const options = { mode, datalogDir: folder() };
    expect((await failure("INVALID_PROGRAM", Named.open(options))).message).toContain("<name>.dl in datalogDir");
    const Inline = new Program({ name: "path", source: PATH_RULES });
    expect((await failure("INVALID_PROGRAM", Inline.open(options))).message).toContain("source: { text }");
  });

  test("directives govern files, and never the facts that pass through the handle", async () => {
    const rules = PATH_RULES.replace(
      ".input edge",
      '.input edge(filename="e.txt", delimiter=";", headers=true)',
    ).replace(".output reachable", '.output reachable(filename="r.txt", delimiter="|")');
    const [factDir, written] = [folder({ "e.txt": "from;to\na;b\n" }), folder()];
    const outputDir = join(folder(), "new", "folder");
    const handle = await open(program(rules, [Edge], [Reachable]), { mode, factDir, outputDir });
    await failure("INVALID_STATE", handle.writeFiles(written));
    await handle.loadFiles(pathToFileURL(folder({ "e.txt": "from;to\nb;c\n" })));
    handle.addFact(new Edge("x;", "y"));
    expect(await reachable(handle)).toEqual(["ab", "ac", "bc", "x;y"]);
    await handle.writeFiles(written);
    for (const dir of [outputDir, written]) expect(lines(join(dir, "r.txt"))).toEqual(["a|b", "a|c", "b|c", "x;|y"]);
  });

  test("a missing fact file is an empty relation, and a missing folder an error", async () => {
    const empty = folder();
    const handle = await open(Path, { mode, factDir: empty });
    await handle.loadFiles(empty);
    await failure("INVALID_INPUT", handle.loadFiles(join(empty, "absent")));
    await failure("INVALID_INPUT", Path.open({ mode, factDir: join(empty, "absent") }));
    expect(await reachable(handle)).toEqual([]);
  });

  test("a failed load loads nothing, from any file", async () => {
    const handle = await open(
      program(`${PATH_RULES} .decl size(n: number) .input size .printsize size`, [Edge], [Reachable]),
      {
        mode,
      },
    );
    const error = await failure(
      "INVALID_INPUT",
      handle.loadFiles(folder({ "edge.facts": "a\tb", "size.facts": "1\nx" })),
    );
    expect(error.message).toContain("size.facts:2");
    expect(await reachable(handle)).toEqual([]);
  });

  test("stdout and stderr hold what the last run printed", async () => {
    const rules = `${PATH_RULES.replace(".output reachable", ".output reachable(IO=stdout)")} .printsize edge
      .decl part(s: symbol) .output part  part(substr(x, 5, 1)) :- edge(x, "warn").`;
    const handle = await open(program(rules, [Edge], [Reachable]), { mode });
    await handle.loadFiles(folder({ "edge.facts": "a\twarn\textra\n" }));
    expect(await reachable(handle)).toEqual(["awarn"]);
    expect(handle.stdout).toBe("---------------\nreachable\n===============\na\twarn\n===============\nedge\t1\n");
    expect(handle.stderr).toMatch(/edge\.facts.*\n.*substr/s);
    handle.clearFacts();
    await handle.run();
    expect([handle.stdout.endsWith("edge\t0\n"), handle.stderr]).toEqual([true, ""]);
  });

  test("a run fails if it cannot write its outputs, and works once it can", async () => {
    const outputDir = join(folder({ taken: "" }), "taken");
    const handle = await open(Path, { mode, outputDir });
    handle.addFacts(edges("ab"));
    expect((await failure("IO_FAILED", handle.run())).message).toContain(outputDir);
    await failure("INVALID_STATE", () => handle.getFacts(Reachable));
    rmSync(outputDir);
    expect(await reachable(handle)).toEqual(["ab"]);
  });
});

describe("the private folder", () => {
  test("lies in datalogDir, holds tab-separated files, and stays with keepFiles", async () => {
    const datalogDir = folder();
    const workDir = await runSouffle(Path, { datalogDir, keepFiles: true }, async (handle) => {
      handle.addFacts(edges("ab", "bc"));
      await handle.run();
      return handle.workDir;
    });
    expect(dirname(workDir)).toBe(datalogDir);
    expect(lines(join(workDir, "edge.facts"))).toEqual(["a\tb", "b\tc"]);
    expect(lines(join(workDir, "reachable.csv"))).toEqual(["a\tb", "a\tc", "b\tc"]);
  });

  test("falls back to the temporary folder", async () => {
    const datalogDir = join(folder({ file: "" }), "file", "below");
    const workDir = await runSouffle(Path, { datalogDir }, (handle) => handle.workDir);
    expect([dirname(workDir), existsSync(workDir)]).toEqual([tmpdir(), false]);
  });

  test("comes back if it is removed between runs", async () => {
    const handle = await open(Path);
    handle.addFacts(edges("ab"));
    rmSync(handle.workDir, { recursive: true });
    expect(await reachable(handle)).toEqual(["ab"]);
  });

  test("has file names that any system takes, whatever the relations are called", async () => {
    const names = ["a", "A", "b?", "con", "x".repeat(300)];
    const rules = names.map((name, n) => `.decl ${name}(n: number) .input ${name} .output ${name} ${name}(${n}).`);
    const handle = await open(program(rules.join("\n")));
    await handle.run();
    const files = readdirSync(handle.workDir).filter((file) => file.endsWith(".csv"));
    expect(new Set(files.map((file) => file.toLowerCase())).size).toBe(names.length);
    for (const file of files) expect(file).toMatch(/^(?!con\.)[\w.-]{1,100}$/);
  });

  test("does not exist in compiled mode", async () => {
    const datalogDir = folder();
    const handle = await open(Path, { mode: "compiled", datalogDir });
    await handle.run();
    expect([handle.workDir, readdirSync(datalogDir)]).toEqual([undefined, []]);
  });
});
