// The names in the code of one rule: its relations, variables and operations, and the operators that it calls.
import { identifier, reservedNames } from "../names.js";

/** What the runtime's `Operators` offer under these names. */
const OPERATORS = ["number", "unsigned", "float", "symbol", "autoinc", "iteration"] as const;
const RESERVED = [...reservedNames, ...OPERATORS, "rule", "k", "_"];

export class RuleScope {
  /** Whether the code calls anything that a plain program lacks. */
  usesIntrinsics = false;
  readonly #taken = new Set(RESERVED);
  readonly #suffixes = new Map<string, number>();
  readonly #relations: readonly string[];
  readonly #hints: readonly string[];
  readonly #atoms = new Map<number, string>();
  readonly #variables = new Map<number, string>();
  readonly #operators = new Set<string>();
  readonly #isTyped: boolean;

  /** Both lists are of names as the `.dl` has them. */
  constructor(relations: readonly string[], variables: readonly string[], isTyped: boolean) {
    this.#isTyped = isTyped;
    this.#relations = relations;
    this.#hints = variables;
  }

  claim(wanted: string): string {
    const base = identifier(wanted.replace(/^\?+|^.*\./g, ""));
    let name = base;
    for (let suffix = this.#suffixes.get(base) ?? 2; this.#taken.has(name); suffix++) {
      name = `${base}${suffix}`;
      this.#suffixes.set(base, suffix + 1);
    }
    this.#taken.add(name);
    return name;
  }

  atom(position: number): string {
    if (!this.#atoms.has(position)) this.#atoms.set(position, this.claim(this.#relations[position]!));
    return this.#atoms.get(position)!;
  }

  variable(variable: number): string {
    if (!this.#variables.has(variable)) this.#variables.set(variable, this.claim(this.#hints[variable]!));
    return this.#variables.get(variable)!;
  }

  operator(name: (typeof OPERATORS)[number]): string {
    this.usesIntrinsics = true;
    this.#operators.add(name);
    return name;
  }

  /** Opens a function inside the rule's. A release with another format gives its parameters no types, so it states them. */
  arrow(parameters: readonly string[], type: "Kernel" | "number"): string {
    return `(${parameters.map((name) => (this.#isTyped ? `${name}: ${type}` : name)).join(", ")}) =>`;
  }

  /** The parameters of the rule's function. One that nothing uses starts with `_`, for `noUnusedParameters`. */
  parameters(): string[] {
    const atoms = this.#relations.map(
      (name, position) => this.#atoms.get(position) ?? this.claim(`_${identifier(name)}`),
    );
    return ["rule", "_", ...atoms, ...this.#variables.values()];
  }

  declarations(): string[] {
    const used = OPERATORS.filter((name) => this.#operators.has(name));
    return used.length > 0 ? [`const { ${used.join(", ")} } = rule.operators;`] : [];
  }
}
