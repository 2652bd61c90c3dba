// The native Soufflé that we are measured against. Its C++ builds are slow, so they are kept by content.
import { existsSync, readFileSync, renameSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { execa } from "execa";
import { fingerprint, keptFolder, scratchFolder } from "./folders.js";

export class Peer {
  readonly path: string;
  readonly #identity: string;

  constructor(path: string) {
    this.path = resolve(path);
    this.#identity = fingerprint(readFileSync(this.path));
  }

  /** The result of `souffle -o`, which holds parallel code only if it was built for several threads. */
  async executable(program: string, threads: number): Promise<string> {
    const name = `${basename(program, ".dl")}-j${threads}-${fingerprint(this.#identity, readFileSync(program))}`;
    const kept = join(keptFolder("peer"), name);
    if (!existsSync(kept)) {
      console.error(`building ${basename(program)} with Soufflé, -j${threads}`);
      const cwd = scratchFolder();
      await execa(this.path, ["-w", `-j${threads}`, "-o", "program", program], { cwd });
      renameSync(join(cwd, "program"), kept);
    }
    return kept;
  }
}
