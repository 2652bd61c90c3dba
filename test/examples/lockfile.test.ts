import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, root, runScript } from "./example.js";

function footprints(stdout) {
  const lines = stdout.split("\n\n")[1].split("\n").slice(1);
  return Object.fromEntries(
    lines.map((line) => {
      const [, name, kind, count, alone, names] = /^(\S+) +(\S+) +(\d+) +(\d+) *(.*)$/.exec(line);
      return [name, { kind, count: Number(count), alone: Number(alone), names: names ? names.split(", ") : [] }];
    }),
  );
}

test("the production dependencies of this repository bring in what npm does not mark as dev", async () => {
  const { stdout, stderr, exitCode } = await runScript("start", "--all");
  expect({ stderr, exitCode }).toEqual({ stderr: "", exitCode: 0 });
  const { "": project, ...packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8")).packages;
  const production = { ...project.dependencies, ...project.optionalDependencies };
  const report = footprints(stdout);
  expect(Object.keys(report).sort()).toEqual(Object.keys({ ...production, ...project.devDependencies }).sort());

  const found = Object.keys(production).flatMap((name) => [
    `${name}@${packages[`node_modules/${name}`].version}`,
    ...report[name].names,
  ]);
  const marked = Object.entries(packages)
    .filter(([, { dev, devOptional }]) => !dev && !devOptional)
    .map(([folder, { name, version }]) => `${name ?? folder.split("node_modules/").at(-1)}@${version}`);
  expect(new Set(found)).toEqual(new Set(marked));
});

test("a name resolves to the nearest node_modules that has it, through scopes, links and cycles", async () => {
  const any = (...names) => Object.fromEntries(names.map((name) => [name, "*"]));
  const packages = {
    "": { name: "project", dependencies: any("@s/a", "local"), devDependencies: any("b") },
    "node_modules/@s/a": { version: "1", dependencies: any("x", "y") },
    "node_modules/@s/a/node_modules/x": { version: "2", dependencies: any("z") },
    "node_modules/@s/a/node_modules/z": { version: "2", dependencies: any("@s/a") },
    "node_modules/y": { version: "1", dependencies: any("z") },
    "node_modules/x": { version: "1" },
    "node_modules/z": { version: "1" },
    "node_modules/b": {
      version: "1",
      peerDependencies: any("x", "y"),
      peerDependenciesMeta: { y: { optional: true } },
    },
    "node_modules/local": { link: true, resolved: "packages/local" },
    "packages/local": { version: "0", optionalDependencies: any("z", "absent") },
  };
  const folder = folderWith({ "lock.json": JSON.stringify({ packages }) });
  const { stdout } = await runScript("start", join(folder, "lock.json"), "--all");
  expect(footprints(stdout)).toEqual({
    "@s/a": { kind: "production", count: 4, alone: 3, names: ["x@2", "y@1", "z@1", "z@2"] },
    b: { kind: "development", count: 1, alone: 1, names: ["x@1"] },
    local: { kind: "production", count: 1, alone: 0, names: ["z@1"] },
  });
  expect(stdout).toContain("  x@1, for b\n  x@2, for @s/a\n  z@1, for local, y\n  z@2, for x\n");
});
