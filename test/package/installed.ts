// What must work once the package is installed, however it got there.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { ROUTES, reachabilityScript } from "../codegen/project.js";
import { root } from "../examples/example.js";

const example = (name) => readFileSync(join(root, "examples/reachability", name), "utf8");

export const EXAMPLE = { "main.ts": example("main.ts"), "path.dl": example("path.dl") };
export const EXAMPLE_OUTPUT = "[ 'a -> b', 'a -> c', 'b -> c' ]";

/** The project holds `EXAMPLE`. `tsouffle` runs the installed command. */
export async function expectAllToWork(project, tsouffle) {
  writeFileSync(project.path("edge.facts"), "a\tb\nb\tc\n");
  for (const flags of [[], ["-c"]]) {
    writeFileSync(project.path("reachable.csv"), "");
    expect(await tsouffle(...flags, "path.dl")).toMatchObject({ exitCode: 0 });
    expect(project.read("reachable.csv").trim().split("\n").sort()).toEqual(["a\tb", "a\tc", "b\tc"]);
  }

  for (const mode of ["interpreted", "compiled"]) {
    writeFileSync(project.path("main.ts"), EXAMPLE["main.ts"].replace('"interpreted"', `"${mode}"`));
    expect(await project.output("tsx", "main.ts")).toBe(EXAMPLE_OUTPUT);
  }

  expect(await tsouffle("generate", "path.dl", "-o", "path.js")).toMatchObject({ exitCode: 0 });
  writeFileSync(project.path("generated.js"), reachabilityScript("./path.js"));
  expect(await project.output("node", "generated.js")).toBe(ROUTES);
}
