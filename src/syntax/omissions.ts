// What errors have removed from a program. The checker still runs on the rest, and asks here before
// it blames anything for being absent, so that one mistake gives one error.

export class Omissions {
  /** Every word of the items that were dropped. */
  readonly #words = new Set<string>();
  /** The names of the declarations that were dropped from components. */
  readonly #locals = new Set<string>();
  #lacksName = false;
  #isUnbounded = false;

  get isEmpty(): boolean {
    return !this.#isUnbounded && this.#words.size === 0;
  }

  /** Whether unknown text is missing, such as an included file. It might have declared any name or macro. */
  get isUnbounded(): boolean {
    return this.#isUnbounded;
  }

  addText(text: string): void {
    for (const word of text.match(/[\w?]+/g) ?? []) this.#words.add(word);
  }

  addLocalDeclaration(name: string): void {
    this.#words.add(name);
    this.#locals.add(name);
  }

  /** For a declaration whose very name could not be read. */
  addUnknownName(): void {
    this.#lacksName = true;
  }

  addUnknownText(): void {
    this.#isUnbounded = true;
  }

  /** Whether something that is missing might have declared the name, or given it rules or an input. */
  mayDefine(name: string): boolean {
    return this.#isUnbounded || this.#lacksName || hasPartIn(name, this.#words);
  }

  /** Whether the name might mean a component's own dropped declaration, and not the one that is found further out. */
  mayShadow(name: string): boolean {
    return hasPartIn(name, this.#locals);
  }
}

function hasPartIn(qualifiedName: string, words: ReadonlySet<string>): boolean {
  return words.size > 0 && qualifiedName.split(".").some((part) => words.has(part));
}
