// The constants that the source declares and that the build and the tests supply.
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { fingerprint } from "./fingerprint.mjs";

export function definitions() {
  const worker = buildSync({
    entryPoints: [fileURLToPath(new URL("../src/threads/worker.ts", import.meta.url))],
    bundle: true,
    write: false,
    format: "iife",
    platform: "node",
    target: "node20",
    minify: true,
  });
  const sqlite = buildSync({
    entryPoints: [fileURLToPath(new URL("../src/io/sqlite/server.ts", import.meta.url))],
    bundle: true,
    write: false,
    format: "iife",
    platform: "node",
    target: "node20",
    minify: true,
  });
  return {
    TSOUFFLE_SQLITE: JSON.stringify(sqlite.outputFiles[0].text),
    TSOUFFLE_BUILD: JSON.stringify(fingerprint()),
    TSOUFFLE_WORKER: JSON.stringify(worker.outputFiles[0].text),
  };
}
