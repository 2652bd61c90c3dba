// A bundler's cache gives back the module of a `.dl` only while all that shaped it is the same.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { promisify } from "node:util";
import { rollup } from "rollup";
import { describe, expect, test } from "vitest";
import webpack from "webpack";
import { root } from "../../examples/example.js";
import { Project } from "../project.js";

const require = createRequire(import.meta.url);

/** Each gives a function that builds with the cache of its last call, and says whether the `.dl` was built anew. */
const BUNDLERS = {
  rollup(project) {
    let cache: unknown;
    return async (plugin) => {
      const built = [];
      const plugins = [plugin, { name: "observer", transform: (_, id) => void built.push(id) }];
      const bundle = await rollup({ input: project.path("main.js"), external: ["tsouffle"], plugins, cache });
      cache = JSON.parse(JSON.stringify(bundle.cache));
      await bundle.write({ file: project.path("out/main.js") });
      return built.some((id) => id.endsWith(".dl"));
    };
  },
  webpack: (project) => async (plugin) => {
    const compiler = webpack({
      context: project.folder,
      mode: "none",
      entry: "./main.js",
      externals: { tsouffle: "commonjs tsouffle", "tsouffle/provenance": "commonjs tsouffle/provenance" },
      output: { path: project.path("out") },
      cache: { type: "filesystem", cacheDirectory: project.path("cache") },
      // By their times, files as new as these would never count as unchanged.
      snapshot: { module: { hash: true } },
      plugins: [plugin],
    });
    const { compilation } = await promisify(compiler.run.bind(compiler))();
    const rules = [...compilation.modules].find(({ resource }) => resource?.endsWith(".dl"));
    await promisify(compiler.close.bind(compiler))();
    expect(compilation.errors).toEqual([]);
    return compilation.builtModules.has(rules);
  },
};

describe.each(Object.entries(BUNDLERS))("%s's cache", (name, builderFor) => {
  async function builtOnce() {
    const project = new Project({
      "main.js": 'import compiled from "./rules.dl"; console.log(compiled);',
      "rules.dl": '#include "words.dl"\n.decl word(COLUMN: symbol)\n.output word',
      "lib/words.dl": 'word("first").',
      "other/words.dl": 'word("other").',
    });
    const builder = builderFor(project);
    const defaults = { includeDirs: [project.path("lib")], macros: { COLUMN: "early" } };
    const build = (options?, { tsouffle } = require(`tsouffle/${name}`)) =>
      builder(tsouffle({ ...defaults, ...options }));
    expect(await build()).toBe(true);
    return { project, build, bundle: () => project.read("out/main.js") };
  }

  test("is used while nothing changes", async () => {
    const { build } = await builtOnce();
    expect(await build()).toBe(false);
  });

  test("notices macros, and their change back", async () => {
    const { project, build, bundle } = await builtOnce();
    for (const [now, before] of [
      ["later", "early"],
      ["early", "later"],
    ]) {
      await build({ macros: { COLUMN: now } });
      for (const text of [bundle(), project.read("rules.d.dl.ts")]) {
        expect([text.includes(now), text.includes(before)]).toEqual([true, false]);
      }
    }
  });

  test("notices includeDirs and provenance", async () => {
    const { project, build, bundle } = await builtOnce();
    const includeDirs = [project.path("other")];
    await build({ includeDirs });
    expect(bundle()).toContain('word("other")');
    await build({ includeDirs, provenance: true });
    expect(bundle()).toContain("tsouffle/provenance");
  });

  test("notices a changed include, and a new file that hides it", async () => {
    const { project, build, bundle } = await builtOnce();
    for (const [file, rule] of [
      ["lib/words.dl", 'word("edited").'],
      ["words.dl", 'word("nearer").'],
    ]) {
      writeFileSync(project.path(file), rule);
      await build();
      expect(bundle()).toContain(rule);
    }
  });

  test("notices that the declaration file is gone, or is wanted again", async () => {
    const { project, build } = await builtOnce();
    for (const between of [() => {}, () => build({ declarations: false })]) {
      rmSync(project.path("rules.d.dl.ts"));
      await between();
      await build();
      expect(existsSync(project.path("rules.d.dl.ts"))).toBe(true);
    }
  });

  test("notices another version of tsouffle", async () => {
    const { project, build } = await builtOnce();
    const other = project.path("other-version");
    cpSync(join(root, "dist"), other, { recursive: true, filter: (path) => !path.endsWith("types") });
    symlinkSync(join(root, "node_modules"), join(other, "node_modules"), "junction");
    for (const file of readdirSync(other).filter((file) => /\.c?js$/.test(file))) {
      const text = readFileSync(join(other, file), "utf8");
      writeFileSync(join(other, file), text.replace(/"[0-9a-f]{64}"/g, '"another fingerprint"'));
    }
    expect(await build({}, require(join(other, `${name}.cjs`)))).toBe(true);
  });
});
