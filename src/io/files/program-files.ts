// The files of a program that is read for a module. The compiler knows them by names that are the same on any
// machine, since those end up in the module.
import { statSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import type { Includer, SourceFile } from "../../syntax/sources.js";
import { includeFrom, readSourceFile } from "./source-files.js";

/** It changes whenever the file does. A missing file has none. */
export type Stamp = string | undefined;

export function stampOf(path: string): Stamp {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return [ino, size, mtimeMs, ctimeMs].join();
  } catch {
    return undefined;
  }
}

export class ProgramFiles {
  /** The absolute path of each file that was read or looked for, with its stamp from just before. */
  readonly stamps = new Map<string, Stamp>();
  readonly #main: string;
  readonly #roots: readonly string[];
  readonly #find: Includer;
  readonly #paths = new Map<string, string>();

  constructor(main: string, includeDirs: readonly string[]) {
    this.#main = main;
    this.#roots = [dirname(main), ...includeDirs];
    this.#find = includeFrom(includeDirs, (path) => this.#stamp(path));
  }

  /** `text` stands for the contents of the file, which then need not exist. */
  readMain(text?: string): SourceFile {
    if (text !== undefined) return this.#rename({ name: this.#main, text });
    this.#stamp(this.#main);
    return this.#rename(readSourceFile(this.#main));
  }

  readonly include: Includer = (path, from) => {
    const found = this.#find(path, { ...from, name: this.pathOf(from.name) });
    return found && this.#rename(found);
  };

  /** A name that `#line` made up stays as it is. */
  pathOf(name: string): string {
    return this.#paths.get(name) ?? name;
  }

  #stamp(path: string): void {
    if (!this.stamps.has(resolve(path))) this.stamps.set(resolve(path), stampOf(path));
  }

  /** Names a file by its path from one of the roots: the first that needs fewest `..`. */
  #rename(file: SourceFile): SourceFile {
    const climb = (steps: readonly string[]): number => steps.lastIndexOf("..");
    const routes = this.#roots.map((root) => relative(root, file.name).split(sep));
    const route = routes.sort((a, b) => climb(a) - climb(b))[0]!.join("/");
    const isTaken = (name: string): boolean => resolve(this.#paths.get(name) ?? file.name) !== resolve(file.name);
    let name = route;
    for (let use = 2; isTaken(name); use++) name = `${route} (${use})`;
    this.#paths.set(name, file.name);
    return { ...file, name };
  }
}
