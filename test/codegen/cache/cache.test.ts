import { chmodSync, copyFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { readEntry, writeEntry } from "../../../codegen/cache/store.js";
import { Project } from "../project.js";

describe("tsouffle -c", () => {
  const rules = (fact) => `.decl a(x: float)\n.output a(IO=stdout)\n${fact}`;
  const withCache = (files) => {
    const project = Project.linked(files);
    const env = { TSOUFFLE_CACHE_DIR: project.path("cache") };
    const run = async (...flags) => {
      const args = ["node_modules/tsouffle/dist/cli.js", "-c", ...flags, "a.dl"];
      const { stdout } = await project.run(process.execPath, args, { env, reject: true });
      return stdout
        .split("\n")
        .filter((line) => /^-?\d/.test(line))
        .join();
    };
    return { project, env, run };
  };

  test("compiles once, and without loading ts-morph", async () => {
    const { project, env, run } = withCache({
      "a.dl": rules("a(1)."),
      "spy.cjs": `process.on("exit", () => require("fs").writeFileSync("loaded", Object.keys(require.cache).join()));`,
    });
    Object.assign(env, { NODE_OPTIONS: "--require ./spy.cjs" });
    expect(await run()).toBe("1");
    expect(project.read("loaded")).toContain("spy.cjs");
    expect(project.read("loaded")).not.toContain("ts-morph");

    const [entry, ...others] = project.list("cache");
    const { ino } = statSync(project.path("cache", entry));
    expect(others).toEqual([]);
    expect(await run()).toBe("1");
    expect(statSync(project.path("cache", entry)).ino).toBe(ino);
  });

  test("sees a change to an included file, to the include path and to a macro", async () => {
    const { project, run } = withCache({ "a.dl": rules('#include "b.dl"'), "x/b.dl": "a(N).", "y/b.dl": "a(7)." });
    expect(await run("-I", "x", "-M", "N=0.0")).toBe("0");
    expect(await run("-I", "x", "-M", "N=2")).toBe("2");
    expect(await run("-I", "y", "-M", "N=2")).toBe("7");
    writeFileSync(project.path("y/b.dl"), "a(8).");
    expect(await run("-I", "y", "-M", "N=2")).toBe("8");
  });

  test("survives several writers at once, and mends a damaged entry", async () => {
    const { project, run } = withCache({ "a.dl": rules("a(1).") });
    expect(await Promise.all([run(), run(), run()])).toEqual(["1", "1", "1"]);
    const entries = project.list("cache");
    expect(entries).toHaveLength(1);

    const whole = project.read(`cache/${entries[0]}`);
    writeFileSync(project.path("cache", entries[0]), whole.slice(0, -20));
    expect(await run()).toBe("1");
    expect(project.read(`cache/${entries[0]}`)).toBe(whole);
  });

  test("runs where there can be no cache", async () => {
    expect(await withCache({ "a.dl": rules("a(1)."), cache: "a file" }).run()).toBe("1");
  });
});

describe("the store", () => {
  const [key, otherKey] = ["a", "b"].map((last) => last.padStart(64, "0"));
  function storeWithEntry() {
    const project = new Project({});
    vi.stubEnv("TSOUFFLE_CACHE_DIR", project.path("cache"));
    onTestFinished(() => void vi.unstubAllEnvs());
    writeEntry(key, "1 + 1");
    expect(readEntry(key)).toBe("1 + 1");
    return { project, file: project.path("cache", `${key}.js`) };
  }

  test.runIf(process.platform !== "win32")("is private, and distrusts what another user could have written", () => {
    const { project, file } = storeWithEntry();
    expect([project.path("cache"), file].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);

    const stranger = vi.spyOn(process, "geteuid").mockReturnValue(statSync(file).uid + 1);
    expect(readEntry(key)).toBeUndefined();
    stranger.mockRestore();

    chmodSync(file, 0o666);
    expect(readEntry(key)).toBeUndefined();
  });

  test("misses an entry that was changed or renamed", () => {
    const { project, file } = storeWithEntry();
    copyFileSync(file, project.path("cache", `${otherKey}.js`));
    expect(readEntry(otherKey)).toBeUndefined();
    writeFileSync(file, project.read(`cache/${key}.js`).replace("1 + 1", "1 + 2"));
    expect(readEntry(key)).toBeUndefined();
  });

  test("removes its own old entries, and nothing else", () => {
    const { project, file } = storeWithEntry();
    writeFileSync(project.path("cache/0-notes.txt"), "");
    for (const path of [file, project.path("cache/0-notes.txt")]) utimesSync(path, 0, 0);
    writeEntry(otherKey, "2");
    expect(project.list("cache")).toEqual(["0-notes.txt", `${otherKey}.js`]);
  });
});
