// Finds and loads functors. `-l` and `-L` name JavaScript modules, where in Soufflé they name shared libraries.
import { basename, dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { isFile } from "../io/files/input-file.js";
import { messageOf, SouffleError } from "../model/error.js";
import type { Schema } from "../model/schema.js";
import type { Functors } from "../runtime/operators/functors.js";
import { propertyOf } from "../runtime/values/values.js";
import type { Flags } from "./flags/flags.js";

type LibraryFlags = Flags<"libraries" | "library-dir">;

const EXTENSIONS = [".js", ".mjs", ".cjs"];
const DEFAULT_LIBRARY = "functors";

/** Absolute paths. As in Soufflé, a program with no functors looks for none. */
export function findLibraries({ functors }: Schema, flags: LibraryFlags): string[] {
  if (functors.length === 0) return [];
  const folders = [...flags.all("library-dir"), "."];
  const names = flags.has("libraries") ? flags.all("libraries").filter((name) => name !== "") : [DEFAULT_LIBRARY];
  return names.map((name) => {
    const stems = [name, join(dirname(name), `lib${basename(name)}`)];
    const files = stems.flatMap((stem) => EXTENSIONS.map((extension) => stem + extension));
    if (/\.[cm]?[jt]s$/.test(name)) files.unshift(name);
    const found = folders.flatMap((folder) => files.map((file) => resolve(folder, file))).find(isFile);
    if (found !== undefined) return found;
    const wanted = functors.map((functor) => `@${functor.name}`).join(", ");
    const problem = `cannot find ${files[0]} in ${folders.join(" or ")}, to look for ${wanted}`;
    const remedy = "export functors from a JavaScript module, and name it with -L DIR -l NAME";
    throw new SouffleError("MISSING_FUNCTOR", `${problem}\n  ${remedy}`);
  });
}

/** Each functor comes from the first module that exports it, by name or as a member of its default export. */
export async function loadFunctors({ functors }: Schema, libraries: readonly string[]): Promise<Functors> {
  const owners: Functors[] = [];
  for (const path of libraries) {
    try {
      const exports = await import(pathToFileURL(path).href);
      owners.push(exports, Object(exports.default));
    } catch (cause) {
      throw new SouffleError("MISSING_FUNCTOR", `cannot load ${path}: ${messageOf(cause)}`, { cause });
    }
  }
  return Object.fromEntries(
    functors.flatMap(({ name }) => {
      const owner = owners.find((owner) => typeof propertyOf(owner, name) === "function");
      return owner ? [[name, owner[name]!.bind(owner)]] : [];
    }),
  );
}
