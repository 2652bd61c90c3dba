// Bundles the entry points into one flat folder: a run then loads a few files instead of dozens,
// and any of them finds the others with `new URL("./name.js", import.meta.url)`.
import { chmodSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { buildCommonJs } from "./commonjs.mjs";
import { definitions } from "./definitions.mjs";

/** What users import. Each is in the `exports` of package.json. */
const libraries = {
  index: "src/index.ts",
  syntax: "src/syntax/index.ts",
  provenance: "src/provenance/index.ts",
  codegen: "codegen/index.ts",
  vite: "codegen/bundlers/vite.ts",
  rollup: "codegen/bundlers/rollup.ts",
  esbuild: "codegen/bundlers/esbuild.ts",
  webpack: "codegen/bundlers/webpack.ts",
};

/** What they get instead under the `browser` condition. */
const browserLibraries = {
  browser: "src/browser.ts",
  "browser-provenance": libraries.provenance,
};

/** What a process or a thread starts from. */
const programs = {
  cli: "src/cli/main.ts",
};

const common = {
  outdir: "dist",
  bundle: true,
  format: "esm",
  packages: "external",
  // This inlines constants across files. Otherwise a hot loop loads each from a variable.
  minifySyntax: true,
  logLevel: "warning",
};
const forNode = { ...common, platform: "node", target: "node20", define: definitions() };
const forBrowser = { ...common, platform: "browser", target: "es2022" };

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist/types", { recursive: true });
await Promise.all([
  build({ ...forNode, entryPoints: { ...libraries, ...programs }, splitting: true }).then(() =>
    buildCommonJs("library", Object.keys(libraries), forNode),
  ),
  // Each interpreted run starts this, and one file loads faster than its thirty shared chunks.
  build({ ...forNode, entryPoints: { evaluator: "src/backends/subprocess/evaluator.ts" } }),
  build({ ...forBrowser, entryPoints: browserLibraries, splitting: true, chunkNames: "browser-[hash]" }).then(() =>
    buildCommonJs("browser-library", Object.keys(browserLibraries), forBrowser),
  ),
  build({
    ...forNode,
    entryPoints: { standalone: "src/cli/standalone.ts", explain: "src/cli/explain/standalone.ts" },
    outExtension: { ".js": ".txt" },
    format: "cjs",
    packages: "bundle",
    minifyWhitespace: true,
    define: { ...forNode.define, "import.meta.url": "installation" },
  }),
]);
chmodSync("dist/cli.js", 0o755);

// tsc writes one set of types into dist/types. It is marked as CommonJS, which TypeScript lets both `import` and
// `require` use, so a class has the same type whichever way it was loaded.
writeFileSync("dist/types/package.json", '{ "type": "commonjs" }\n');
for (const [name, source] of Object.entries({ ...libraries, ...browserLibraries, browser: libraries.index })) {
  const types = `export * from "./types/${source.replace(/\.ts$/, ".js")}";\n`;
  writeFileSync(`dist/${name}.d.ts`, types);
  writeFileSync(`dist/${name}.d.cts`, types);
}
