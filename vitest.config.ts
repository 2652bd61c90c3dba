import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { definitions } from "./scripts/definitions.mjs";

export default defineConfig({
  define: definitions(),
  test: {
    env: { TSOUFFLE_CACHE_DIR: fileURLToPath(new URL("node_modules/.cache/tsouffle", import.meta.url)) },
    include: ["test/**/*.test.ts"],
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
