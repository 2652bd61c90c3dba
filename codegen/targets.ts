// Which `.dl` files a request names, and which files each of them becomes.
import { type Dirent, readdirSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { ioFailed } from "../src/io/faults.js";
import { isFolder } from "../src/io/files/input-file.js";
import { SouffleError } from "../src/model/error.js";
import type { Language } from "./module/source-file.js";

export interface Target {
  readonly source: string;
  /** The source was found by searching a folder, so it may be a file that another program includes. */
  readonly isFound: boolean;
  readonly outputs: readonly { readonly path: string; readonly language: Language }[];
}

const MODULE = /\.m?[jt]s$/;
const DECLARATIONS = /\.d(\.dl)?\.ts$|\.d\.mts$/;
/** Extensions of code that we do not generate. An output that has one is refused, not taken for a folder. */
const OTHER_CODE = /\.(c[jt]s|[jt]sx)$/;

export function findTargets(sources: readonly string[], output: string | undefined): Target[] {
  const namesFile = output !== undefined && (MODULE.test(output) || OTHER_CODE.test(output)) && !isFolder(output);
  if (namesFile && OTHER_CODE.test(output)) {
    throw new SouffleError("INVALID_OPTION", `cannot generate ${output}: a module ends in .ts, .mts, .js or .mjs`);
  }
  if (namesFile && (sources.length > 1 || sources.some(isFolder))) {
    throw new SouffleError(
      "INVALID_OPTION",
      `${output} is one file, so it takes one .dl. Give a folder as the output.`,
    );
  }

  const targets = new Map<string, Target>();
  for (const given of sources) {
    const isFound = isFolder(given);
    const root = isFound ? given : dirname(given);
    for (const name of isFound ? programsUnder(given) : [basename(given)]) {
      const source = join(root, name);
      const module = namesFile ? output : join(output ?? root, `${name.replace(/\.dl$/, "")}.ts`);
      const key = resolve(source);
      if (!isFound || !targets.has(key)) targets.set(key, { source, isFound, outputs: outputsOf(module) });
    }
  }
  return [...targets.values()];
}

function outputsOf(path: string): Target["outputs"] {
  if (DECLARATIONS.test(path)) return [{ path, language: "declarations" }];
  if (path.endsWith("ts")) return [{ path, language: "typescript" }];
  return [
    { path, language: "javascript" },
    { path: path.replace(/\.(m?)js$/, ".d.$1ts"), language: "declarations" },
  ];
}

/** The `.dl` files, relative to `root` and sorted by name. Links to folders are not followed. */
function programsUnder(root: string, folder = ""): string[] {
  let entries: Dirent[];
  try {
    entries = readdirSync(join(root, folder), { withFileTypes: true });
  } catch (error) {
    throw ioFailed("read", join(root, folder), error);
  }
  return entries
    .filter(({ name }) => !name.startsWith(".") && name !== "node_modules")
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return programsUnder(root, path);
      return entry.name.endsWith(".dl") ? [path] : [];
    });
}
