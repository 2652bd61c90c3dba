// Bundles the entry points into one flat folder: a run then loads a few files instead of dozens,
// and any of them finds the others with `new URL("./name.js", import.meta.url)`.
import { chmodSync, existsSync, rmSync } from "node:fs";
import { build } from "esbuild";
import { fingerprint } from "./fingerprint.mjs";

const entryPoints = {
  index: "src/index.ts",
  syntax: "src/syntax/index.ts",
  cli: "src/cli/main.ts",
};

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: Object.fromEntries(Object.entries(entryPoints).filter(([, file]) => existsSync(file))),
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  packages: "external",
  define: { TSOUFFLE_BUILD: JSON.stringify(fingerprint()) },
  logLevel: "warning",
});
if (existsSync("dist/cli.js")) chmodSync("dist/cli.js", 0o755);
