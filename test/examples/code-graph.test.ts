import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, runScript } from "./example.js";

test("this repository keeps its import rules, and has no cycle or other error", async () => {
  const { stdout, stderr, exitCode } = await runScript("code-graph");
  expect(stdout.split("\n").filter((line) => line.includes(": error: "))).toEqual([]);
  expect({ stderr, exitCode }).toEqual({ stderr: "", exitCode: 0 });
});

test("each kind of fault is found where it was planted, and its harmless neighbour is not", async () => {
  const folder = folderWith({
    "tsconfig.json": JSON.stringify({
      files: ["index.ts"],
      compilerOptions: { module: "esnext", moduleResolution: "bundler" },
    }),
    "rules.dl":
      '#include "integrity.dl"\nlayer("app"). layer("core"). mayImport("app", "core"). forbidden("core", "node:.*").',
    "index.ts": 'export { start } from "./app/start";',
    "app/start.ts": `import nameless, { Shape as Figure } from "../core/shapes";
      import * as whole from "../core/whole";
      export class Square implements Figure {}
      export const start = (_: Settings) => { const _local: Local = [nameless, whole, import("../core/lazy")]; };
      export interface Options {}
      export interface Settings {}
      export type Local = unknown;`,
    "core/shapes.ts": `import "./whole";
      export class Shape { area() { return this; } }
      export default function () {}
      const counter = { count: 0, bump() { this.count++; }, plain() {} };
      const Named = class { area() { return this; } };`,
    "core/whole.ts": `import { Shape } from "./shapes";
      import type { Options } from "../app/start";
      import "node:fs";
      export class Circle extends Shape {}`,
    "core/lazy.ts": `export const later = () => import("./lazy");`,
  });
  const { stdout, exitCode } = await runScript("code-graph", join(folder, "tsconfig.json"), join(folder, "rules.dl"));
  expect(stdout.split("\n")).toEqual([
    "app/start.ts:1: error: core/shapes.ts leads back to this file [cycle]",
    "app/start.ts:2: error: core/whole.ts leads back to this file [cycle]",
    "app/start.ts:3: error: class Square implements class Shape [schema]",
    "app/start.ts:3: warning: class Square is exported, but no other file uses it [unused-export]",
    "app/start.ts:7: warning: type Local is exported, but no other file uses it [unused-export]",
    "core/shapes.ts:1: error: core/whole.ts leads back to this file [cycle]",
    "core/shapes.ts:3: error: this function has no name [nameless]",
    "core/shapes.ts:4: warning: bump uses `this`, but belongs to no class [stray-method]",
    "core/whole.ts:1: error: core/shapes.ts leads back to this file [cycle]",
    "core/whole.ts:2: error: app/start.ts leads back to this file [cycle]",
    "core/whole.ts:2: error: core may not import app/start.ts [layer]",
    "core/whole.ts:3: error: core may not import node:fs [layer]",
    "errors: 9, warnings: 3",
  ]);
  expect(exitCode).toBe(1);
});

test("parts keep to their own rules, and layers that may import each other are a cycle", async () => {
  const folder = folderWith({
    "tsconfig.json": JSON.stringify({ compilerOptions: { module: "esnext", moduleResolution: "bundler" } }),
    "rules.dl": `#include "integrity.dl"
      layer("app"). layer("core"). mayImport("app", "core"). mayImport("core", "app/leaf.ts").
      part("core/high"). part("core/low"). mayImport("core/high", "core/low").`,
    "app/leaf.ts": "export {};",
    "app/main.ts": 'import "../core/high/a";',
    "core/shared.ts": 'import "../app/leaf";',
    "core/high/a.ts": 'import "../low/b";',
    "core/high/c.ts": "export {};",
    "core/low/b.ts": 'import "../shared";\nimport type {} from "../high/c";',
  });
  const { stdout } = await runScript("code-graph", join(folder, "tsconfig.json"), join(folder, "rules.dl"));
  expect(stdout.split("\n")).toEqual([
    "app/main.ts:1: error: the layer core leads back to app [cycle]",
    "core/low/b.ts:2: error: core/low may not import core/high/c.ts [layer]",
    "core/shared.ts:1: error: the layer app leads back to core [cycle]",
    "errors: 3, warnings: 0",
  ]);
});
