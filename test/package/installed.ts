// What must work once the package is installed, however it got there.
import { writeFileSync } from "node:fs";
import { expect } from "vitest";
import { ROUTES, reachabilityScript } from "../codegen/project.js";
import { EXAMPLE } from "../docs/pages.js";

export const EXAMPLE_OUTPUT = "[ 'a -> b', 'a -> c', 'b -> c' ]";

/** The project holds the README's example. `tsouffle` runs the installed command. */
export async function expectAllToWork(project, tsouffle) {
  writeFileSync(project.path("edge.facts"), "a\tb\nb\tc\n");
  for (const flags of [[], ["-c"]]) {
    writeFileSync(project.path("reachable.csv"), "");
    expect(await tsouffle(...flags, "path.dl")).toMatchObject({ exitCode: 0 });
    expect(project.read("reachable.csv").trim().split("\n").sort()).toEqual(["a\tb", "a\tc", "b\tc"]);
  }

  for (const mode of ["interpreted", "compiled"]) {
    writeFileSync(project.path("main.mts"), EXAMPLE["main.mts"].replace('"interpreted"', `"${mode}"`));
    expect(await project.output("tsx", "main.mts")).toBe(EXAMPLE_OUTPUT);
  }

  expect(await tsouffle("generate", "path.dl", "-o", "path.js")).toMatchObject({ exitCode: 0 });
  writeFileSync(project.path("generated.js"), reachabilityScript("./path.js"));
  expect(await project.output("node", "generated.js")).toBe(ROUTES);
}
