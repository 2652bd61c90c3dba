// How Soufflé's names are spelt in TypeScript. Users import these, so the rules never change. A name that
// would clash gets a `$`, which cannot cause another clash, since no Soufflé name holds one.

const words = (text: string): readonly string[] => text.trim().split(/\s+/);

const KEYWORDS = words(`
  arguments await break case catch class const continue debugger default delete do else enum eval export extends
  false finally for function if implements import in instanceof interface let new null package private protected
  public return static super switch this throw true try typeof undefined var void while with yield`);

/** What a module imports or declares for itself. */
const OWN = words(`
  CompiledProgram Database Fact Functors Kernel KernelTypes Program ProgramShape
  compiled input intrinsics output program schedule schema text`);

/** Built-in objects, which no declaration may shadow: kernels use them, and so does code that compilers add. */
const GLOBALS = words(`
  Array ArrayBuffer Atomics BigInt Boolean Error Float32Array Float64Array Infinity Int32Array JSON Map Math NaN
  Number Object Promise Reflect RegExp Set String Symbol Uint8Array Uint32Array
  exports globalThis isFinite isNaN module require`);

/** The members that every Fact inherits, and `toRow`, which has a meaning of its own. */
const MEMBERS = words(`
  __defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__ __proto__ constructor hasOwnProperty
  isPrototypeOf propertyIsEnumerable toLocaleString toRow toString valueOf`);

/** What no declaration in a module may be called. */
export const reservedNames: readonly string[] = [...KEYWORDS, ...GLOBALS];

/** Makes names that differ from each other and from the reserved ones. */
export class Scope {
  readonly #reserved: ReadonlySet<string>;
  readonly #uses = new Map<string, number>();

  constructor(reserved: readonly string[]) {
    this.#reserved = new Set(reserved);
  }

  /** A reserved name becomes `name$`. A name that is claimed again becomes `name$2`, and so on. */
  claim(name: string): string {
    const use = (this.#uses.get(name) ?? 0) + 1;
    this.#uses.set(name, use);
    if (use > 1) return `${name}$${use}`;
    return this.#reserved.has(name) ? `${name}$` : name;
  }
}

export function moduleScope(): Scope {
  return new Scope([...reservedNames, ...OWN]);
}

/** `graph.has_edge` becomes `GraphHasEdge`. */
export function pascalCase(name: string): string {
  const parts = name.split(/[^A-Za-z0-9]+/);
  return identifier(parts.map((part) => part.charAt(0).toUpperCase() + part.slice(1)).join(""));
}

/** The field of a Fact class for each column: `?from` becomes `from`, and `constructor` becomes `constructor$`. */
export function fieldNames(columns: readonly string[]): string[] {
  const scope = new Scope(MEMBERS);
  return columns.map((column) => scope.claim(identifier(column.replace(/^\?+/, ""))));
}

/** A field may be called `class`, and a parameter may not. */
export function parameterName(field: string): string {
  return KEYWORDS.includes(field) ? `${field}$` : field;
}

export function identifier(name: string): string {
  const legal = name.replace(/\W/g, "_");
  return /^[A-Za-z_]/.test(legal) ? legal : `_${legal}`;
}
