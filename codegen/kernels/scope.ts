// What the kernels of one stratum share: the relations, indexes, constants and helpers that their
// function declares once, each when it is first asked for.
import type { Plan } from "../../src/plan/plan.js";
import { stringLiteral } from "../literals.js";
import { identifier, pascalCase, reservedNames } from "../names.js";

/** What `db` offers under these names, and what each kernel declares for itself. */
const INTRINSICS = ["number", "unsigned", "float", "symbol", "aggregation", "range"] as const;
const SERVICES = ["meter", "symbols", "records", ...INTRINSICS] as const;
const RESERVED = new Set([...reservedNames, ...SERVICES, "db", "lo", "hi"]);

/** Hands out identifiers that differ from each other and from those of the scopes that it is told of. */
class Identifiers {
  readonly #taken = new Set<string>();
  readonly #next = new Map<string, number>();
  readonly #isForeign: (name: string) => boolean;

  constructor(isForeign: (name: string) => boolean) {
    this.#isForeign = isForeign;
  }

  has(name: string): boolean {
    return this.#taken.has(name);
  }

  claim(wanted: string): string {
    const base = identifier(wanted.replace(/^\?+|#.*/g, ""));
    let name = base;
    for (let n = this.#next.get(base) ?? 2; RESERVED.has(name) || this.has(name) || this.#isForeign(name); n++) {
      name = `${base}_${n}`;
      this.#next.set(base, n + 1);
    }
    this.#taken.add(name);
    return name;
  }
}

export class StratumScope {
  readonly plan: Plan;
  readonly typed: boolean;
  readonly #locals = new Set<string>();
  readonly #names = new Identifiers((name) => this.#locals.has(name));
  readonly #services = new Set<string>();
  readonly #declared = new Map<string, string>();
  readonly #lines: string[] = [];

  constructor(plan: Plan, typed: boolean) {
    this.plan = plan;
    this.typed = typed;
  }

  /** The names of one kernel, which shadow none of the stratum's. */
  kernelNames(): (wanted: string) => string {
    const names = new Identifiers((name) => this.#names.has(name));
    return (wanted) => {
      const name = names.claim(wanted);
      this.#locals.add(name);
      return name;
    };
  }

  claim(wanted: string): string {
    return this.#names.claim(wanted);
  }

  declarations(): string[] {
    const services = SERVICES.filter((name) => this.#services.has(name));
    return services.length > 0 ? [`const { ${services.join(", ")} } = db;`, ...this.#lines] : this.#lines;
  }

  get usesIntrinsics(): boolean {
    return INTRINSICS.some((name) => this.#services.has(name));
  }

  service(name: (typeof SERVICES)[number]): string {
    this.#services.add(name);
    return name;
  }

  /** A type annotation, or the `!` that indexing needs, for TypeScript only. */
  type(text: string): string {
    return this.typed ? text : "";
  }

  /** Declares an object that only one step uses. */
  own(wanted: string, value: string): string {
    const name = this.claim(wanted);
    this.#lines.push(`const ${name} = ${value};`);
    return name;
  }

  relation(id: number): string {
    const { kind } = this.plan.schedule.relations[id]!.storage;
    const getter = kind === "table" ? "table" : kind === "eqrel" ? "equivalence" : "pruned";
    return this.#shared(this.plan.schema.relations[id]!.name, `db.${getter}(${id})`);
  }

  index(id: number): string {
    const { relation, key, values, sorted, delta } = this.plan.schedule.indexes[id]!;
    const { name, columns } = this.plan.schema.relations[relation]!;
    const by = [...key, ...(sorted ? [values[0]!] : [])].map((column) => pascalCase(columns[column]!.name)).join("");
    return this.#shared(`${name}${delta ? "Delta" : ""}${by ? `By${by}` : "All"}`, `db.index(${id})`);
  }

  functor(id: number): string {
    return this.#shared(this.plan.schema.functors[id]!.name, `db.functor(${id})`);
  }

  symbol(text: string): string {
    const name =
      text
        .toUpperCase()
        .match(/[A-Z][A-Z\d]*/g)
        ?.slice(0, 4)
        .join("_")
        .slice(0, 32) ?? "TEXT";
    return this.#shared(name, `db.constant(${stringLiteral(text)})`);
  }

  columns(columns: readonly number[]): string {
    return this.#shared(`columns_${columns.join("_")}`, `Int32Array.of(${columns.join(", ")})`);
  }

  /** The arguments, side by side in an array that the next such call reuses. */
  words(args: readonly string[]): string {
    const { length } = args;
    const words = this.#shared(`words${length}`, `new Int32Array(${length})`);
    if (length === 0) return words;
    const parameters = args.map((_, i) => `w${i}${this.type(": number")}`);
    const stores = args.map((_, i) => `  ${words}[${i}] = w${i};\n`).join("");
    const fill = `(${parameters.join(", ")})${this.type(": Int32Array")} => {\n${stores}  return ${words};\n}`;
    return `${this.#shared(`tuple${length}`, fill)}(${args.join(", ")})`;
  }

  #shared(wanted: string, value: string): string {
    if (!this.#declared.has(value)) this.#declared.set(value, this.own(wanted, value));
    return this.#declared.get(value)!;
  }
}
