// A Datalog program on disk, and the folders of them that `--programs` takes.
import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { entriesOf, isFolder } from "./folders.js";

export interface Source {
  readonly name: string;
  /** The path of its `.dl`. */
  readonly program: string;
  /** The other `.dl` files that it may include. */
  readonly includes?: readonly string[];
  /** The folder of its functors: `libfunctors.so` for Soufflé, and `functors.mjs` for us. */
  readonly lib?: string;
}

export interface ProgramFolder extends Source {
  readonly facts: string;
}

/** The subfolders that hold a `program.dl`, or the folder itself if it holds one. */
export function findPrograms(path: string): ProgramFolder[] {
  const root = resolve(path);
  const holdsProgram = (folder: string): boolean => existsSync(join(folder, "program.dl"));
  const folders = holdsProgram(root) ? [root] : entriesOf(root).filter(holdsProgram);
  if (folders.length === 0) throw new Error(`Neither ${root} nor any folder in it holds a program.dl.`);
  return folders.map((folder) => {
    const [program, facts, lib] = [join(folder, "program.dl"), join(folder, "facts"), join(folder, "lib")];
    if (!isFolder(facts)) throw new Error(`${folder} has a program.dl, but no folder named facts.`);
    const includes = datalogFiles(folder).filter((file) => file !== program);
    return { name: basename(folder), program, includes, facts, lib: isFolder(lib) ? lib : undefined };
  });
}

export function libraryFlags({ lib }: Source): string[] {
  return lib ? ["-L", lib] : [];
}

function datalogFiles(folder: string): string[] {
  return entriesOf(folder).flatMap((path) => (isFolder(path) ? datalogFiles(path) : path.endsWith(".dl") ? path : []));
}
