// A real install of the last commit, by npm. It needs a registry. runtimes.e2e.ts installs a tarball.
import { pathToFileURL } from "node:url";
import { test } from "vitest";
import { Project } from "../codegen/project.js";
import { EXAMPLE } from "../docs/pages.js";
import { root } from "../examples/example.js";
import { expectAllToWork } from "./installed.js";

test("a git URL installs", async () => {
  const project = new Project(EXAMPLE, { erasableSyntaxOnly: false });
  await project.output("npm", "install", "--no-audit", "--prefer-offline", `git+${pathToFileURL(root)}`);
  await expectAllToWork(project, (...args) => project.run("npx", ["--no", "--", "tsouffle", ...args]));
});
