// The tarball of the current build. It is unpacked beside links to its declared dependencies and nothing
// else, which needs no registry; install.e2e.ts lets npm do the installing.
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createContext, runInContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { execa } from "execa";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { generate } from "../../codegen/index.js";
import { Project, ROUTES, reachabilityScript } from "../codegen/project.js";
import { EXAMPLE } from "../docs/pages.js";
import { root } from "../examples/example.js";
import { EXAMPLE_OUTPUT, expectAllToWork } from "./installed.js";

const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const libraries = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith(".json"))
  .map((path) => `tsouffle${path.slice(1)}`);

const stage = mkdtempSync(join(tmpdir(), "tsouffle-package-"));
const tarball = join(stage, `tsouffle-${manifest.version}.tgz`);

beforeAll(async () => {
  // A copy without `prepare`, which would build again under the feet of other tests.
  const filter = (path) => !/(node_modules|\.git|\.work|\.tsouffle-\w+)$/.test(path.slice(root.length));
  cpSync(root, join(stage, "source"), { recursive: true, filter });
  writeFileSync(join(stage, "source/package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  await execa("npm", ["pack", "./source"], { cwd: stage });
  await execa("tar", ["-xzf", tarball], { cwd: stage });
});
afterAll(() => rmSync(stage, { recursive: true, force: true }));

function installed(files, compilerOptions?) {
  const project = new Project(files, { erasableSyntaxOnly: false, ...compilerOptions });
  cpSync(join(stage, "package"), project.path("node_modules/tsouffle"), { recursive: true });
  for (const name of Object.keys(manifest.dependencies)) project.link(name, join(root, "node_modules", name));
  return project;
}

describe("the tarball", () => {
  test("holds the build and nothing else", () => {
    const others = readdirSync(join(stage, "package")).filter((name) => !/^(LICENSE|README\.md)$/.test(name));
    expect(others).toEqual(["dist", "package.json"]);
    const built = readdirSync(join(stage, "package/dist"), { recursive: true, encoding: "utf8" });
    expect(built.filter((name) => /\btest\b|fixtures|\.dl$/.test(name))).toEqual([]);
  });

  test.each([
    ["publint", "--strict"],
    ["attw", "--no-definitely-typed"],
  ])("passes %s", async (command, flag) => {
    const { stdout, exitCode } = await new Project({}).run(command, [tarball, flag]);
    expect(exitCode, stdout).toBe(0);
  });

  test("gives the command, both modes and generation", async () => {
    const project = installed(EXAMPLE);
    await expectAllToWork(project, (...args) => project.tsouffle(...args));
  });

  test.each([
    ["standard", {}],
    ["legacy", { experimentalDecorators: true, emitDecoratorMetadata: true }],
  ])("compiles and runs the example under %s decorators", async (_, compilerOptions) => {
    const project = installed(EXAMPLE, compilerOptions);
    await project.output("tsc");
    expect(await project.output("node", "main.mjs")).toBe(EXAMPLE_OUTPUT);
  });

  test("gives CommonJS the same exports as import, with their types", async () => {
    const project = installed(
      {
        "path.dl": EXAMPLE["path.dl"],
        "main.cts": EXAMPLE["main.mts"].replace(/const routes.*/s, "(async () => {\n$&\n})();"),
        "same.cts": libraries
          .map(
            (name, at) => `import library${at} = require("${name}");
            import("${name}").then((imported) => {
              const names = Object.keys(library${at}).sort();
              console.log(names.length > 0 && names.join() === Object.keys(imported).join());
            });`,
          )
          .join("\n"),
      },
      { module: "node16", verbatimModuleSyntax: false },
    );
    await project.output("tsc");
    expect(await project.output("node", "main.cjs")).toBe(EXAMPLE_OUTPUT);
    expect((await project.output("node", "same.cjs")).split("\n")).toEqual(libraries.map(() => "true"));
  });

  test.each([
    ["main.mjs", 'import { Program, runSouffle } from "tsouffle";'],
    ["main.cjs", 'const { Program, runSouffle } = require("tsouffle");'],
  ])("gives %s SQLite outside its own process, and all else without the optional dependency", async (file, imports) => {
    const project = installed({
      [file]: `${imports}
        const run = async (mode, directives) => {
          const source = { text: ".decl r(n: number) .printsize r " + directives };
          const program = new Program({ name: "r", inputs: [], outputs: [], source });
          const size = (handle) => handle.run().then(() => handle.stdout.trim());
          return runSouffle(program, { mode, factDir: ".", outputDir: "." }, size).catch((error) => error.code);
        };
        (async () => {
          for (const mode of ["interpreted", "compiled"]) {
            const io = "(IO=sqlite, dbname=" + mode + ")";
            console.log(await run(mode, "r(1). .output r"), await run(mode, "r(1). r(2). .output r" + io));
            console.log(await run(mode, ".input r" + io));
          }
          console.log(process.report.getReport().sharedObjects.filter((path) => path.includes("libsql")));
        })();`,
    });
    const printed = async () => (await project.output("node", file)).split(/\s+/).join(" ");
    expect(await printed()).toBe("r 1 UNSUPPORTED r 0 r 1 UNSUPPORTED r 0 []");
    project.link("libsql", join(root, "node_modules/libsql"));
    expect(await printed()).toBe("r 1 r 2 r 2 r 1 r 2 r 2 []");
  });
});

describe("a bundle of the reachability program", () => {
  async function bundle(options) {
    const project = installed({ "path.dl": EXAMPLE["path.dl"], "main.ts": reachabilityScript("./path.js") });
    await generate(project.path("path.dl"));
    const { outputFiles, metafile } = await build({
      entryPoints: [project.path("main.ts")],
      bundle: true,
      write: false,
      metafile: true,
      logLevel: "error",
      ...options,
    });
    return { code: outputFiles[0].text, inputs: Object.keys(metafile.inputs) };
  }

  test("for a browser is at most 42 kB gzipped", async () => {
    const { code } = await bundle({ platform: "browser", minify: true });
    expect(gzipSync(code).length).toBeLessThanOrEqual(42_000);
  });

  test("for a browser has no compiler, and needs neither Node nor eval", async () => {
    const { code, inputs } = await bundle({ platform: "browser", minify: true });
    const modules = inputs.map((path) => path.split("node_modules/")[1]).filter(Boolean);
    const sources = modules.flatMap((module) =>
      readFileSync(join(stage, module.replace(/^tsouffle/, "package")), "utf8").match(/(?<=^\/\/ )\S+(?=\/\S+\.ts$)/gm),
    );
    const layers = sources.map((folder) => folder.split("/", 2).join("/"));
    expect([...new Set(layers)].sort()).toEqual(["src", "src/backends", "src/bindings", "src/model", "src/runtime"]);

    const web = { AbortController, AbortSignal, MessageChannel, TextDecoder, TextEncoder, performance, setTimeout };
    const printed = await new Promise((log) => {
      runInContext(code, createContext({ ...web, console: { log } }, { codeGeneration: { strings: false } }));
    });
    expect(printed).toBe(ROUTES);
  });

  test.each(["browser", "node"])("for %s takes the ES modules even where it calls require", async (platform) => {
    const project = installed({ "main.cjs": 'require("tsouffle"); require("tsouffle/provenance");' });
    const options = { entryPoints: [project.path("main.cjs")], bundle: true, write: false, metafile: true, platform };
    const { inputs } = (await build(options)).metafile;
    expect(Object.keys(inputs).filter((path) => /tsouffle\/dist\/.*\.cjs$/.test(path))).toEqual([]);
  });

  test.each([
    ["cjs", "main.cjs"],
    ["esm", "main.mjs"],
  ])("for Node runs as one %s file with no node_modules", async (format, file) => {
    const { code, inputs } = await bundle({ platform: "node", format });
    expect(inputs.filter((path) => path.includes("ts-morph"))).toEqual([]);
    const interpreted = code.replace(/runSouffle\(program\w*, (?=async)/, '$&{ mode: "interpreted" }, ');
    const project = new Project({ [file]: code, [`interpreted-${file}`]: interpreted });
    expect(await project.output("node", file)).toBe(ROUTES);
    const { stderr } = await project.run("node", [`interpreted-${file}`]);
    expect(stderr).toContain("SouffleError: Interpreted mode cannot start its evaluator from a bundle");
  });
});
