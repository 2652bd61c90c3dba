// Bundles the entry points into one flat folder: a run then loads a few files instead of dozens,
// and any of them finds the others with `new URL("./name.js", import.meta.url)`.
import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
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

const define = definitions();

rmSync("dist", { recursive: true, force: true });
await build({
  ...common,
  entryPoints: { ...libraries, ...programs },
  splitting: true,
  platform: "node",
  target: "node20",
  define,
});
// Each interpreted run starts this, and one file loads faster than its thirty shared chunks.
await build({
  ...common,
  entryPoints: { evaluator: "src/backends/subprocess/evaluator.ts" },
  platform: "node",
  target: "node20",
  define,
});
await build({
  ...common,
  entryPoints: { browser: "src/browser.ts", "browser-provenance": libraries.provenance },
  splitting: true,
  chunkNames: "browser-[hash]",
  platform: "browser",
  target: "es2022",
});
chmodSync("dist/cli.js", 0o755);

// Each script from `-o` holds a copy of this, with the small packages that it needs, and so with their licences.
const notices = ["signal-exit/LICENSE.txt"].map(
  (file) => `/* ${file}\n\n${readFileSync(`node_modules/${file}`, "utf8")}*/`,
);
await build({
  ...common,
  entryPoints: { standalone: "src/cli/standalone.ts", explain: "src/cli/explain/standalone.ts" },
  outExtension: { ".js": ".txt" },
  format: "cjs",
  platform: "node",
  target: "node20",
  packages: "bundle",
  external: ["node-sqlite3-wasm"],
  minifyWhitespace: true,
  define: { ...define, "import.meta.url": "installation" },
  footer: { js: notices.join("\n") },
});

// `import` and `require` share one copy of the code and one of the types. Node can require an ES module, and
// TypeScript can import CommonJS types, so the code is the one and the types, which tsc adds, are the other.
mkdirSync("dist/types");
writeFileSync("dist/types/package.json", '{ "type": "commonjs" }\n');
for (const [name, source] of Object.entries(libraries)) {
  const types = `export * from "./types/${source.replace(/\.ts$/, ".js")}";\n`;
  writeFileSync(`dist/${name}.d.ts`, types);
  writeFileSync(`dist/${name}.d.cts`, types);
  writeFileSync(`dist/${name}.cjs`, `module.exports = require("./${name}.js");\n`);
}
writeFileSync("dist/browser.d.ts", 'export * from "./index.js";\n');
writeFileSync("dist/browser-provenance.d.ts", 'export * from "./provenance.js";\n');
