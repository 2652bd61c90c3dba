// Other Datalog engines, built elsewhere. Each is a folder with one executable for each workload that it can express.
import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { entriesOf, isFolder } from "./folders.js";
import { MODES } from "./modes.js";

export interface Peer {
  readonly name: string;
  readonly folder: string;
}

export function findPeers(path: string): Peer[] {
  const folders = entriesOf(resolve(path)).filter(isFolder);
  if (folders.length === 0) throw new Error(`${path} must hold a folder of executables for each peer, and holds none.`);
  return folders.map((folder) => {
    const name = basename(folder);
    if (MODES.some((mode) => mode === name)) throw new Error(`${folder} needs another name, as "${name}" is a mode.`);
    return { name, folder };
  });
}

export function executableOf({ folder }: Peer, workload: string): string | undefined {
  const path = join(folder, workload);
  return existsSync(path) ? path : undefined;
}
