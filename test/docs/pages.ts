// The Markdown pages of the repository, as their samples, links and anchors.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { marked } from "marked";
import { root } from "../examples/example.js";

export const MANUAL = ["README.md", ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`)].filter((path) =>
  path.endsWith(".md"),
);

export const PAGES = [
  ...MANUAL,
  "bench/README.md",
  ...readdirSync(join(root, "examples")).map((name) => `examples/${name}/README.md`),
].filter((path) => existsSync(join(root, path)));

function tokensOf(page, ...types) {
  const found = [];
  marked.walkTokens(marked.lexer(readFileSync(join(root, page), "utf8")), (token) => {
    if (types.includes(token.type)) found.push(token);
  });
  return found;
}

/** A sample whose first line is a comment such as `// path.dl` has that `name`. */
export function samplesOf(page) {
  return tokensOf(page, "code").map(({ lang, text }) => ({
    language: lang,
    text: `${text}\n`,
    name: text.match(/^\/\/ ([\w./-]+\.(?:dl|m?[jt]s))\b/)?.[1],
  }));
}

export const linksOf = (page) => tokensOf(page, "link", "image").map(({ href }) => decodeURI(href));

/** As GitHub makes them from the headings. */
export const anchorsOf = (page) =>
  tokensOf(page, "heading").map(({ text }) =>
    text
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );

/** The files of the README's example, as printed there. */
export const EXAMPLE = Object.fromEntries(
  samplesOf("README.md").flatMap(({ name, text }) => (name ? [[name, text]] : [])),
);
