// The packed package under each runtime, test runner and compiler that the manual names. `consumer/` is the project
// that uses it, and pins the tools. Node's makers publish no npm package, so micromamba gets Node from conda-forge.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import { execa } from "execa";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { EXAMPLE } from "../docs/pages.js";
import { root } from "../examples/example.js";

const [OLDEST_NODE, NEWEST_NODE] = ["20.5.1", "26.10.0"];

const folder = mkdtempSync(join(tmpdir(), "tsouffle-consumer-"));
const inProject = (...names) => join(folder, ...names);
const readJson = (...names) => JSON.parse(readFileSync(join(...names), "utf8"));
const manifest = readJson(root, "package.json");

const nodeOf = (version) => inProject(".node", version, "bin/node");
const CLI = "node_modules/tsouffle/dist/cli.js";

const env = {
  TSOUFFLE_CACHE_DIR: inProject(".cache/tsouffle"),
  DENO_DIR: inProject(".cache/deno"),
  DENO_NO_UPDATE_CHECK: "1",
  DO_NOT_TRACK: "1",
  NO_COLOR: "1",
};

/** All that a command prints. It must succeed, and the project's own tools are on the path. */
async function output(command, ...args) {
  const options = { cwd: folder, env, preferLocal: true, stdin: "ignore", all: true, timeout: 300_000 };
  return (await execa(command, args, options)).all;
}

async function installPackages() {
  const { stdout: tarball } = await execa("npm", ["pack", "--silent", "--pack-destination", folder], { cwd: root });
  await output("npm", "install", "--no-audit", "--no-fund", "--prefer-offline", `./${tarball}`);
}

async function installNodes() {
  for (const version of [OLDEST_NODE, NEWEST_NODE]) {
    const from = ["--override-channels", "--channel", "conda-forge"];
    await output(
      "micromamba",
      "create",
      "--yes",
      "--prefix",
      inProject(".node", version),
      ...from,
      `nodejs=${version}`,
    );
  }
}

beforeAll(async () => {
  cpSync(join(root, "test/package/consumer"), folder, { recursive: true });
  await Promise.all([installPackages(), installNodes()]);
  await output("tsouffle", "generate", "graph.dl", "-o", "src/graph.ts", "--provenance");
  const tsc = "node_modules/typescript-7/bin/tsc";
  await output("node", tsc, "--outDir", "require");
  await output("node", tsc, "--outDir", "import", "--module", "es2022", "--moduleResolution", "bundler");
  writeFileSync(inProject("import/package.json"), '{ "type": "module" }');
}, 600_000);
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test("the manual and engines name the versions that are tested here", () => {
  const versionOf = (name) => readJson(folder, "node_modules", name, "package.json").version;
  const minor = (version) => version.replace(/\.\d+$/, "");
  const major = (version) => version.split(".")[0];
  const manual = readFileSync(join(root, "docs/getting-started.md"), "utf8");
  expect(manifest.engines.node).toBe(`>=${minor(OLDEST_NODE)}`);
  for (const row of [
    `| Node | ${minor(OLDEST_NODE)} to ${major(NEWEST_NODE)} |`,
    `| TypeScript | ${minor(versionOf("typescript"))} to ${major(versionOf("typescript-7"))} |`,
    `| Jest, with ts-jest | ${major(versionOf("jest"))} |`,
    `| Vitest | ${major(versionOf("vitest"))} |`,
    `| Bun | ${minor(versionOf("bun"))} |`,
    `| Deno | ${minor(versionOf("deno"))} |`,
  ]) {
    expect(manual).toContain(row);
  }
});

test("the build that npm runs leaves the command runnable in this repository", async () => {
  expect((await execa("npx", ["--no", "--", "tsouffle", "--help"], { cwd: root })).stdout).toContain("generate");
});

test("each dependency accepts every Node that engines does", () => {
  const { satisfies, minVersion } = createRequire(inProject("package.json"))("semver");
  const oldest = minVersion(manifest.engines.node);
  const refusing = Object.entries(readJson(root, "package-lock.json").packages).filter(
    ([, { dev, engines }]) => !dev && ![oldest, NEWEST_NODE].every((node) => satisfies(node, engines?.node ?? "*")),
  );
  expect(refusing.map(([path]) => path)).toEqual([]);
});

describe.each([
  [`Node ${OLDEST_NODE}`, [nodeOf(OLDEST_NODE)]],
  [`Node ${NEWEST_NODE}`, [nodeOf(NEWEST_NODE)]],
  ["Bun", ["bun", "--no-install"]],
  ["Deno", ["deno", "run", "--allow-all", "--cached-only"]],
])("%s", (_, runtime) => {
  test.each(["import", "require"])("passes the checks through %s", async (system) => {
    expect(await output(...runtime, `${system}/main.js`)).toMatch(/^all passed$/m);
  });

  test("runs the command in both modes", async () => {
    writeFileSync(inProject("edge.facts"), "1\t2\n2\t3\n");
    writeFileSync(inProject("limit.facts"), "");
    for (const flags of [[], ["-c"]]) {
      expect(await output(...runtime, CLI, ...flags, "-D-", "graph.dl")).toMatch(/^paths: 3$/m);
    }
  });
});

test("workerd passes the checks that need nothing of Node", async () => {
  await build({
    entryPoints: [inProject("worker.mjs")],
    outfile: inProject("worker.bundle.mjs"),
    bundle: true,
    format: "esm",
    // As Wrangler bundles a Worker.
    conditions: ["workerd", "worker", "browser"],
  });
  expect((await output("workerd", "test", "workerd.capnp")).match(/^all passed$/gm)).toHaveLength(3);
});

// Each runner exits with 1 if a test fails, or if it finds none.
test.each([OLDEST_NODE, NEWEST_NODE])("Jest passes the checks as CommonJS on Node %s", async (version) => {
  const flags = ["--runInBand", "--no-watchman", "--cacheDirectory", inProject(".cache/jest")];
  expect(await output(nodeOf(version), "node_modules/jest/bin/jest.js", ...flags)).toMatch(/Suites: +2 passed/);
});

test("Vitest passes the checks under fake timers", async () => {
  expect(await output(nodeOf(NEWEST_NODE), "node_modules/vitest/vitest.mjs", "run")).toMatch(/Files +2 passed/);
});

test.each([
  ["typescript-5.4", { skipLibCheck: true }],
  ["typescript", { skipLibCheck: false }],
  ["typescript-7", { skipLibCheck: false }],
])("%s compiles every entry point, a generated module and the README's example, with %j", async (compiler, options) => {
  const libraries = Object.keys(manifest.exports).filter((path) => !path.endsWith(".json"));
  const imports = libraries.map((path, at) => `export * as library${at} from "tsouffle${path.slice(1)}";`).join("\n");
  const files = { "entries.mts": imports, "entries.cts": imports, "example.mts": EXAMPLE["main.mts"] };
  const compilerOptions = { target: "es2022", module: "nodenext", types: [], strict: true, noEmit: true, ...options };
  const config = JSON.stringify({ compilerOptions, files: [...Object.keys(files), "src/portable.ts"] });
  for (const [name, text] of Object.entries({ ...files, "types.json": config })) writeFileSync(inProject(name), text);
  expect(await output("node", `node_modules/${compiler}/bin/tsc`, "--project", "types.json")).toBe("");
});
