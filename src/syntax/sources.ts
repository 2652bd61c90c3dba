// The files of one program. The caller's `Includer` reads them, so nothing here needs a file system.
import { messageOf } from "../model/error.js";
import type { Location } from "./ast.js";
import type { Diagnostics } from "./diagnostics.js";
import { enforce } from "./limits.js";
import { spanIn } from "./spans.js";

/** A `.dl` file, or text that stands for one. */
export interface SourceFile {
  /** What locations and messages call it. */
  readonly name: string;
  readonly text: string;
  /** The same for every name of one file, so that `#pragma once` recognises it. By default, the name. */
  readonly id?: string;
}

/** Finds the file that `from` includes as `path`, or returns `undefined`. What it throws is reported at the include. */
export type Includer = (path: string, from: SourceFile) => SourceFile | undefined;

export class Sources {
  /** Where each open file but the first was included, outermost first. */
  readonly includeSites: Location[] = [];

  readonly #includer: Includer | undefined;
  readonly #diagnostics: Diagnostics;
  readonly #files = new Map<string, SourceFile>();
  readonly #includes = new Map<string, SourceFile>();
  readonly #onceOnly = new Set<SourceFile>();
  #includeCount = 0;

  constructor(includer: Includer | undefined, diagnostics: Diagnostics) {
    this.#includer = includer;
    this.#diagnostics = diagnostics;
  }

  /** The id of each file, in the order that they were first read. */
  get ids(): string[] {
    return [...this.#files.keys()];
  }

  /** For a second pass, which gets the same texts whatever has happened to the files since. */
  replay(diagnostics: Diagnostics): Sources {
    return new Sources((path, from) => this.#includes.get(includeKey(path, from)), diagnostics);
  }

  /** Registers a file. It gives the same object for the same id, with no byte-order mark and with LF for its line ends. */
  add({ name, text: saved, id = name }: SourceFile): SourceFile {
    const known = this.#files.get(id);
    if (known) return known;
    const text = saved.replace(/^\uFEFF/, "").replaceAll(saved.includes("\n") ? "\r\n" : "\r", "\n");
    const file = { name, text, id };
    this.#files.set(id, file);
    this.#diagnostics.addSource(name, text);
    this.#warnOfRawBytes(file);
    return file;
  }

  /** Opens an included file, to be matched by `leave`. One that cannot be read is an error. */
  enter(path: string, from: SourceFile, site: Location): SourceFile | undefined {
    enforce("includeDepth", this.includeSites.length + 1, site);
    enforce("includes", ++this.#includeCount, site);
    const key = includeKey(path, from);
    const file = this.#includes.get(key) ?? this.#find(path, from, site);
    if (!file) return undefined;
    this.#includes.set(key, file);
    this.includeSites.push(site);
    return file;
  }

  leave(): void {
    this.includeSites.pop();
  }

  /** True the first time that it is asked about a file. */
  once(file: SourceFile): boolean {
    const isFirst = !this.#onceOnly.has(file);
    this.#onceOnly.add(file);
    return isFirst;
  }

  /** A byte that is not UTF-8 is read as a lone surrogate. */
  #warnOfRawBytes({ name, text }: SourceFile): void {
    const at = text.search(/[\uDC80-\uDCFF]/u);
    if (at < 0) return;
    const hint = "symbols keep its bytes as they are; save it as UTF-8";
    this.#diagnostics.warning("encoding", spanIn(name, text, at, at + 1), "this file is not UTF-8", hint);
  }

  #find(path: string, from: SourceFile, site: Location): SourceFile | undefined {
    try {
      const file = this.#includer?.(path, from);
      if (file) return this.add(file);
      const hint = "it is neither beside this file nor in an include folder (-I)";
      this.#diagnostics.error(site, `cannot find the included file ${path}`, hint);
    } catch (error) {
      this.#diagnostics.error(site, messageOf(error));
    }
    return undefined;
  }
}

function includeKey(path: string, from: SourceFile): string {
  return `${from.id}\0${path}`;
}
