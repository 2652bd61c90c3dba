// The native Soufflé that we are measured against. Its C++ builds are slow, so they are kept by content.
import { existsSync, readFileSync, renameSync } from "node:fs";
import { join, resolve } from "node:path";
import { execa } from "execa";
import { fingerprint, keptFolder, scratchFolder } from "./folders.js";
import { libraryFlags, type Source } from "./programs.js";

export class Souffle {
  readonly path: string;
  readonly #identity: string;

  constructor(path: string) {
    this.path = resolve(path);
    this.#identity = fingerprint(readFileSync(this.path));
  }

  /** Where the result of `souffle -o` is kept. It holds parallel code only if it was built for several threads. */
  keptPath({ name, program, includes = [] }: Source, threads: number): string {
    const texts = [program, ...includes].map((file) => readFileSync(file));
    return join(keptFolder("peer"), `${name}-j${threads}-${fingerprint(this.#identity, ...texts)}`);
  }

  async executable(source: Source, threads: number): Promise<string> {
    const kept = this.keptPath(source, threads);
    if (!existsSync(kept)) {
      console.error(`building ${kept} with Soufflé`);
      const cwd = scratchFolder();
      await execa(this.path, ["-w", `-j${threads}`, ...libraryFlags(source), "-o", "program", source.program], { cwd });
      renameSync(join(cwd, "program"), kept);
    }
    return kept;
  }
}
