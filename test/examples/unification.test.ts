import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, runScript } from "./example.js";

test("each definition gets its most general type, or the reason why it has none", async () => {
  const { stdout, stderr } = await runScript("unify");
  expect(stderr).toBe("");
  expect(stdout.split("\n")).toEqual([
    "identity: a -> a",
    "compose: (a -> b) -> (c -> a) -> c -> b",
    "twice: (a -> a) -> a -> a",
    "substitute: (a -> b -> c) -> (a -> b) -> a -> c",
    "both: (a -> b) -> a -> a -> [b]",
    "factorial: number -> number",
    "until: (a -> boolean) -> (a -> a) -> a -> a",
    "confused: no type, as boolean clashes with number",
    "selfApply: no type, as a type would have to contain itself",
  ]);
});

test("an expression outside the language is refused with its line", async () => {
  const file = join(folderWith({ "f.js": "const f = (x) =>\n  x.length;" }), "f.js");
  const { stderr, exitCode } = await runScript("unify", file);
  expect(stderr).toMatch(/f\.js:2: x\.length is outside the language/);
  expect(exitCode).toBe(2);
});
