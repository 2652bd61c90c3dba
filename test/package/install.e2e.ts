// Real installs of the last commit, by npm with its defaults. They need a registry.
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { Project } from "../codegen/project.js";
import { EXAMPLE } from "../docs/pages.js";
import { root } from "../examples/example.js";
import { expectAllToWork } from "./installed.js";

async function expectToInstall(specifier) {
  const project = new Project(EXAMPLE, { erasableSyntaxOnly: false });
  await project.output("npm", "install", specifier);
  await expectAllToWork(project, (...args) => project.run("npx", ["--no", "--", "tsouffle", ...args]));
}

test("npm ci leaves the command runnable, and npm pack gives a tarball that installs", async () => {
  const clone = new Project({});
  const cwd = clone.path("tsouffle");
  const inClone = async (command, ...args) => (await clone.run(command, args, { cwd, reject: true })).stdout;
  await clone.output("git", "clone", root, cwd);
  await inClone("npm", "ci");
  expect(await inClone("npx", "--no", "--", "tsouffle", "--help")).toContain("generate");
  await expectToInstall(clone.path("tsouffle", await inClone("npm", "pack", "--silent")));
});

test("a git URL installs", () => expectToInstall(`git+${pathToFileURL(root)}`));
