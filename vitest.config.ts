import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { fingerprint } from "./scripts/fingerprint.mjs";

export default defineConfig({
  define: { TSOUFFLE_BUILD: JSON.stringify(fingerprint()) },
  test: {
    env: { TSOUFFLE_CACHE_DIR: fileURLToPath(new URL("node_modules/.cache/tsouffle", import.meta.url)) },
    include: ["test/**/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
