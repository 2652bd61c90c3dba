// Finds the field in which a Fact class keeps each column, by constructing an instance from marker values, and checks
// the class against its relation's `.decl`.
import { platform } from "../backends/platform/platform.js";
import { messageOf, SouffleError } from "../model/error.js";
import { type Field, hasDirective, type RelationSchema, type Schema, type ValueType } from "../model/schema.js";
import { type ColumnType, type Direction, declarationsOf, parameterTypesOf } from "./decorators.js";
import type { FactClass } from "./fact.js";

/** A class in one of a program's lists, with the relation that its decorator names. */
export interface Listing {
  readonly Class: FactClass;
  readonly direction: Direction;
  readonly relation: string;
}

export interface Layout extends Omit<Listing, "relation"> {
  /** The position in the schema. */
  readonly relation: number;
  /** The field that keeps each column. Absent for a class with `toRow`. */
  readonly fields?: readonly string[];
  /** The names of all the fields and getters of an instance, `fields` included. */
  readonly members?: readonly string[];
}

/** Markers passed beyond the known parameters, to notice optional ones. */
const SPARE_MARKERS = 16;

const KEEP = "Write readonly before the parameter, or assign it to a field";
const CONVERT = "A class that stores something else defines toRow() and static fromRow(row)";

export function mismatchError(problems: Iterable<string>): SouffleError {
  return new SouffleError("SCHEMA_MISMATCH", [...new Set(problems)].join("\n"));
}

/** Throws `SCHEMA_MISMATCH` with all that is wrong. */
export function layoutsOf(listings: readonly Listing[], schema: Schema): Layout[] {
  const problems: string[] = [];
  const positions = new Map(schema.relations.map(({ name }, position) => [name, position]));
  const layouts = listings.flatMap(({ Class, direction, relation: name }): Layout[] => {
    const relation = positions.get(name);
    if (relation === undefined) {
      const known = schema.relations.filter((candidate) => hasDirective(candidate, direction)).map(({ name }) => name);
      const list = known.slice(0, 20).join(", ") + (known.length > 20 ? ", …" : "");
      problems.push(`${Class.name} stands for ${name}, which has no .decl. The ${direction}s are: ${list || "none"}.`);
      return [];
    }
    const declared = schema.relations[relation]!;
    const report = (problem: string): void => {
      const { file, line } = declared.location;
      problems.push(`${Class.name} does not match .decl ${name} (${file}:${line}): ${problem}.`);
    };
    if (!hasDirective(declared, direction))
      report(`it is an @${direction} here, and there is no .${direction} ${name}`);
    const converts = typeof Class.prototype.toRow === "function";
    checkColumnTypes(Class, declared, schema, converts, report);
    if (!converts) return [{ Class, direction, relation, ...findFields(Class, declared.columns, report) }];
    if (direction === "output" && !("fromRow" in Class)) report("it has toRow() but no static fromRow(row)");
    return [{ Class, direction, relation }];
  });
  if (problems.length > 0) throw mismatchError(problems);
  return layouts;
}

function arityProblem(there: number, here: number): string {
  return `it has ${there} column${there === 1 ? "" : "s"} there and ${here} here`;
}

function checkColumnTypes(
  Class: FactClass,
  { name, columns }: RelationSchema,
  schema: Schema,
  converts: boolean,
  report: (problem: string) => void,
): void {
  const types = columns.map(({ type }): ColumnType => (typeof type === "number" ? schema.types[type]!.kind : type));
  const article = (type: string): string => `${/^[aeiou]/i.test(type) ? "an" : "a"} ${type}`;
  const differs = (at: number, here: string, advice = ""): void =>
    report(
      `column ${at + 1}, "${columns[at]!.name}", is ${article(types[at]!)} there and ${article(here)} here${advice}`,
    );

  for (const { relation, columns: claimed } of declarationsOf(Class)) {
    if (relation !== name || claimed === undefined) continue;
    if (claimed.length !== types.length) report(arityProblem(types.length, claimed.length));
    claimed.slice(0, types.length).forEach((type, at) => {
      if (type !== types[at]) differs(at, String(type));
    });
  }
  if (converts) return;
  for (const { at, type, needsConversion } of platform.misfitParameters?.(parameterTypesOf(Class) ?? [], types) ?? []) {
    differs(at, type, needsConversion ? `. ${CONVERT}` : "");
  }
}

/**
 * Values that no constructor would come up with by itself, yet that pass for real ones: of the column's type,
 * ascending, and unchanged by trimming or rounding. A constructor that checks a range may take only the small ones.
 */
function marker(type: ValueType, at: number, small: boolean): unknown {
  if (typeof type === "number") return {};
  if (type === "symbol") return `${918273000 + at}`;
  if (!small) return 1_000_003 + 1009 * at;
  return type === "float" ? (at + 3) / 1024 : at + 3;
}

function findFields(
  Class: FactClass,
  columns: readonly Field[],
  report: (problem: string) => void,
): Pick<Layout, "fields" | "members"> {
  const required = Math.max(Class.length, parameterTypesOf(Class)?.length ?? 0);
  const length = Math.max(required, columns.length) + SPARE_MARKERS;
  let problems: string[] | undefined;
  for (const small of [false, true]) {
    const markers = Array.from({ length }, (_, at) => marker(columns[at]?.type ?? "symbol", at, small));
    let contents: [name: string, value: unknown][];
    try {
      contents = contentsOf(Reflect.construct(Class, markers));
    } catch (error) {
      problems ??= [`its constructor threw on trial values (${messageOf(error)}). ${CONVERT}`];
      continue;
    }
    const holders = markers.map((value) => contents.filter(([, held]) => held === value).map(([name]) => name));
    const arity = Math.max(required, holders.findLastIndex((names) => names.length > 0) + 1);
    // A field that holds no marker may hold a conversion of one.
    const mayConvert = contents.some(
      ([, held]) => held !== undefined && typeof held !== "function" && !markers.includes(held),
    );
    const fault = mayConvert ? `a field as it is. ${KEEP}. ${CONVERT}` : `a field. ${KEEP}`;
    const found = columns.flatMap(({ name }, at) =>
      at < arity && holders[at]!.length === 0 ? [`parameter ${at + 1}, for "${name}", is not kept in ${fault}`] : [],
    );
    if (arity !== columns.length) found.unshift(arityProblem(columns.length, arity));
    if (found.length === 0) {
      const fields = columns.map(({ name }, at) => (holders[at]!.includes(name) ? name : holders[at]![0]!));
      return { fields, members: contents.map(([name]) => name) };
    }
    problems ??= found;
  }
  for (const problem of problems!) report(problem);
  return {};
}

/** An object's own fields, then what its getters give. */
function contentsOf(fact: object): [name: string, value: unknown][] {
  const contents: [string, unknown][] = [];
  for (let owner = fact; owner !== null && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const [name, { get, value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      try {
        contents.push([name, get ? get.call(fact) : value]);
      } catch {
        // A getter that throws on a marker computes something, so it does not just return a column.
        contents.push([name, undefined]);
      }
    }
  }
  return contents;
}
