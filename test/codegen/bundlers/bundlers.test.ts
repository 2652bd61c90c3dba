import { existsSync, writeFileSync } from "node:fs";
import { createRequire, SourceMap } from "node:module";
import { join } from "node:path";
import { promisify, stripVTControlCharacters } from "node:util";
import * as esbuild from "esbuild";
import * as rollup from "rollup";
import * as vite from "vite";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import webpack from "webpack";
import { root } from "../../examples/example.js";
import { Project, REACHABILITY, ROUTES, reachabilityScript } from "../project.js";

// The built plugins, as a configuration file would load them.
const require = createRequire(import.meta.url);
const pluginFor = (bundler, project, options = {}) =>
  require(`tsouffle/${bundler}`).tsouffle({ includeDirs: [project.path("lib")], ...options });

const rollupConfig = (project) => ({
  input: project.path("main.js"),
  external: ["tsouffle"],
  output: { file: project.path("out/main.js") },
  plugins: [pluginFor("rollup", project)],
});
const viteConfig = (project, build = {}) => ({
  root: project.folder,
  configFile: false,
  logLevel: "silent",
  ssr: { external: ["tsouffle"] },
  build: { ssr: "main.js", outDir: "out", ...build },
  plugins: [pluginFor("vite", project)],
});
const esbuildConfig = (project, options?) => ({
  absWorkingDir: project.folder,
  entryPoints: ["main.js"],
  outdir: "out",
  bundle: true,
  format: "esm",
  logLevel: "silent",
  plugins: [pluginFor("esbuild", project, options)],
});
const webpackConfig = (project) => ({
  context: project.folder,
  mode: "none",
  entry: "./main.js",
  output: { path: project.path("out") },
  plugins: [pluginFor("webpack", project)],
});

/** `build` rejects with what the bundler would show. `watch` gives a way to stop. */
const BUNDLERS = {
  rollup: {
    async build(project) {
      const config = rollupConfig(project);
      await (await rollup.rollup(config)).write(config.output);
    },
    watch: (project) => rollup.watch(rollupConfig(project)),
  },
  vite: {
    build: (project) => vite.build(viteConfig(project)),
    watch: (project) => vite.build(viteConfig(project, { watch: {} })),
  },
  esbuild: {
    build: (project) => esbuild.build(esbuildConfig(project)),
    async watch(project) {
      const context = await esbuild.context(esbuildConfig(project));
      await context.watch();
      return { close: () => context.dispose() };
    },
  },
  webpack: {
    async build(project) {
      const stats = await promisify(webpack)(webpackConfig(project));
      if (stats.hasErrors()) throw new Error(stats.toString("errors-only"));
    },
    watch(project) {
      const watching = webpack(webpackConfig(project)).watch({}, () => {});
      return { close: promisify(watching.close.bind(watching)) };
    },
  },
};

const projectWith = (rules, files = {}) =>
  Project.linked({
    "path.dl": '#include "graph.dl"',
    "lib/graph.dl": rules,
    "main.js": reachabilityScript("./path.dl"),
    ...files,
  });

describe.each(Object.entries(BUNDLERS))("%s", (_, { build, watch }) => {
  test("builds a project that imports a .dl", async () => {
    const project = projectWith(REACHABILITY);
    await build(project);
    expect(await project.output("node", "out/main.js")).toBe(ROUTES);
    expect(project.read("path.d.dl.ts")).toContain("class Reachable");
  });

  test("shows an error at its position in an included file", async () => {
    const failure = await build(projectWith(`${REACHABILITY}reachable(x, x) :- egde(x, x).`)).catch((error) => error);
    expect(stripVTControlCharacters(failure.message)).toMatch(/graph\.dl:8:20: error: .*egde/);
  });

  test("builds again when an included file changes", async () => {
    const project = projectWith(REACHABILITY);
    const watcher = await watch(project);
    onTestFinished(() => watcher.close());
    const options = { timeout: 60_000, interval: 500 };
    await vi.waitFor(() => project.read("out/main.js"), options);
    // Nothing tells when a watcher has begun to watch, so the file is saved until it notices.
    await vi.waitFor(
      () => {
        if (project.read("out/main.js").includes("elsewhere")) return;
        writeFileSync(project.path("lib/graph.dl"), `${REACHABILITY}reachable("elsewhere", "a").`);
        throw new Error("not built yet");
      },
      { ...options, interval: 1500 },
    );
    expect(project.read("path.d.dl.ts")).toContain("class Reachable");
  });
});

test.each([
  ["rollup", (project) => rollup.rollup(rollupConfig(project)).then((it) => it.generate({ sourcemap: true }))],
  ["vite", (project) => vite.build(viteConfig(project, { sourcemap: true, write: false }))],
])("%s's source map points only at lines that exist", async (_, build) => {
  const [{ code, map }] = (await build(projectWith(REACHABILITY))).output;
  const sourceMap = new SourceMap(JSON.parse(map.toString()));
  const entries = code.split("\n").map((text, line) => sourceMap.findEntry(line, text.length));
  const mapped = entries.filter(({ originalSource }) => originalSource !== undefined);
  const linesOf = (source) => map.sourcesContent[map.sources.indexOf(source)].split("\n").length;
  expect(mapped.filter(({ originalSource, originalLine }) => originalLine >= linesOf(originalSource))).toEqual([]);
  expect(mapped.some(({ originalSource }) => originalSource.endsWith("main.js"))).toBe(true);
});

test("with provenance, a bundle for a browser explains its facts", async () => {
  const project = projectWith(REACHABILITY, {
    "main.js": `import { Edge, program, Reachable } from "./path.dl";
      const handle = await program.open({ provenance: true });
      handle.addFacts([new Edge("a", "b"), new Edge("b", "c")]);
      await handle.run();
      console.log(String(await handle.explain(new Reachable("a", "c"))));`,
  });
  await esbuild.build({ ...esbuildConfig(project, { provenance: true }), platform: "browser" });
  expect(await project.output("node", "out/main.js")).toMatch(
    /^reachable\("a", "c"\).*edge\("a", "b"\).*edge\("b", "c"\)/s,
  );
});

test("the declaration file gives tsc the module's types", async () => {
  const project = projectWith(REACHABILITY, {
    "typed.ts": `${reachabilityScript("./path.dl")}
      // @ts-expect-error: the columns are symbols
      new Edge(1, 2);`,
  });
  await BUNDLERS.esbuild.build(project);
  expect(await project.run("tsc", ["--noEmit"])).toMatchObject({ stdout: "", exitCode: 0 });
});

test("each plugin has the type that its bundler asks for", async () => {
  const wanted = { vite: "PluginOption", rollup: "Plugin", esbuild: "Plugin", webpack: "WebpackPluginInstance" };
  const lines = Object.entries(wanted).map(
    ([name, type]) =>
      `export const ${name}: import("${name}").${type} = (await import("tsouffle/${name}")).tsouffle();`,
  );
  const project = Project.linked({ "config.ts": lines.join("\n") }, { skipLibCheck: true });
  for (const name of Object.keys(wanted)) project.link(name, join(root, "node_modules", name));
  expect(await project.run("tsc", ["--noEmit"])).toMatchObject({ stdout: "", exitCode: 0 });
});

test("declarations: false writes no file", async () => {
  const project = projectWith(REACHABILITY);
  await esbuild.build(esbuildConfig(project, { declarations: false }));
  expect(existsSync(project.path("path.d.dl.ts"))).toBe(false);
});

test("Vite's server, which Vitest runs on, loads a .dl and leaves ?raw alone", async () => {
  const project = projectWith(REACHABILITY);
  const server = await vite.createServer({ ...viteConfig(project), server: { middlewareMode: true, ws: false } });
  onTestFinished(() => server.close());
  expect((await server.ssrLoadModule("/path.dl")).program.name).toBe("path");
  expect((await server.ssrLoadModule("/path.dl?raw")).default).toBe('#include "graph.dl"');
});
