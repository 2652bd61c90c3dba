// The declarations of one sort, such as relations, by name. It reports a name that is declared twice, or not at all.
import type { Location, NodeLocation } from "../../syntax/ast.js";
import type { Diagnostics } from "../../syntax/diagnostics.js";
import { correction, type Hint, type Replacement } from "../../syntax/hints.js";
import { nameSpan } from "../../syntax/spans.js";

export interface Named {
  readonly name: string;
  readonly location: NodeLocation;
}

/** Each suggestion compares a name with all the others, and a program can have thousands of undeclared names. */
const MAX_SUGGESTIONS = 50;

export class Namespace<Entry> {
  readonly #sort: string;
  readonly #advise: ((name: string, span: NodeLocation) => Hint) | undefined;
  readonly #diagnostics: Diagnostics;
  readonly #entries = new Map<string, Entry>();
  readonly #corrections = new Map<string, Replacement | undefined>();

  /** `sort` is the noun for messages: `relation`, `type`. `advise` gives the hint when no declared name is near. */
  constructor(sort: string, diagnostics: Diagnostics, advise?: (name: string, span: NodeLocation) => Hint) {
    this.#sort = sort;
    this.#advise = advise;
    this.#diagnostics = diagnostics;
  }

  define(name: string, entry: Entry): void {
    this.#entries.set(name, entry);
  }

  /** Reports nothing. */
  peek(name: string): Entry | undefined {
    return this.#entries.get(name);
  }

  /** An undeclared name is an error, unless an earlier error may have dropped its declaration. */
  lookUp(use: Named): Entry | undefined {
    const { name } = use;
    const { omissions } = this.#diagnostics;
    const entry = omissions.mayShadow(name) ? undefined : this.#entries.get(name);
    if (entry !== undefined || omissions.mayDefine(name)) return entry;

    const span = nameSpan(use);
    if (!this.#corrections.has(name) && this.#corrections.size < MAX_SUGGESTIONS) {
      this.#corrections.set(name, correction(name, span, this.#entries.keys()));
    }
    const nearest = this.#corrections.get(name);
    const hint = nearest ? { ...nearest, span } : this.#advise?.(name, span);
    this.#diagnostics.error(span, `${this.#sort} ${name} is not declared`, hint);
    return undefined;
  }
}

/** The first declaration of each name. The others are errors. */
export function withoutRepeats<Declaration extends Named>(
  sort: string,
  declarations: readonly Declaration[],
  diagnostics: Diagnostics,
): Declaration[] {
  const firsts = new Map<string, Declaration>();
  for (const declaration of declarations) {
    const { name } = declaration;
    const first = firsts.get(name);
    if (first) {
      const hint = `the first is at ${place(first.location)}`;
      diagnostics.error(nameSpan(declaration), `${sort} ${name} is declared twice`, hint);
    } else firsts.set(name, declaration);
  }
  return [...firsts.values()];
}

export function place({ file, line }: Location): string {
  return `${file}:${line}`;
}
