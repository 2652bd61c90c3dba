import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../examples/example.js";
import { anchorsOf, linksOf, MANUAL, PAGES } from "./pages.js";

test.each(PAGES)("the relative links of %s lead to a file, and to a heading in it", (page) => {
  const broken = linksOf(page).filter((link) => {
    if (URL.canParse(link)) return false;
    const [path, anchor] = link.split("#");
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(root, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

test("the README links to every page of the manual", () => {
  expect(["README.md", ...linksOf("README.md")]).toEqual(expect.arrayContaining(MANUAL));
});
