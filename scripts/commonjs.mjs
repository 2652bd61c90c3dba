// The CommonJS copy of the library. esbuild cannot split CommonJS into shared chunks, so all entry points are in one
// file, where each chunk is initialised when it is first needed. Each entry point's own file picks out its part.
// It is made from the built ES modules, because esbuild inlines no constants in code that is initialised late.
import { writeFileSync } from "node:fs";
import { build } from "esbuild";

/** In Jest's sandbox each read of a global calls into Node's C++, which makes a join several times slower. */
const HOT_GLOBALS =
  "const { Array, Atomics, Float32Array, Int32Array, Math, Number, Object, String, Uint8Array, Uint32Array } = globalThis;";
const OWN_URL = 'const importMetaUrl = require("node:url").pathToFileURL(__filename).href;';

/** Writes `<name>.cjs`, and a `.cjs` beside the `.js` of each of `entries`. */
export async function buildCommonJs(name, entries, { outdir, platform, target, logLevel }) {
  const loaders = entries.map((entry) => `exports["${entry}"] = () => require("./${entry}.js");`);
  await build({
    stdin: { contents: loaders.join("\n"), resolveDir: outdir },
    outfile: `${outdir}/${name}.cjs`,
    bundle: true,
    packages: "external",
    format: "cjs",
    platform,
    target,
    logLevel,
    // Jest's sandbox has no `import()`, so it becomes `require`.
    supported: { "dynamic-import": false },
    define: { "import.meta.url": "importMetaUrl" },
    banner: { js: ['"use strict";', HOT_GLOBALS, ...(platform === "node" ? [OWN_URL] : [])].join("\n") },
  });
  for (const entry of entries) {
    writeFileSync(`${outdir}/${entry}.cjs`, `module.exports = require("./${name}.cjs")["${entry}"]();\n`);
  }
}
