// Parses a command line by a table of flags. As with getopt, flags come before or after the operands, and a long name
// may be shortened while it stays unique.
import { type ParseArgsConfig, parseArgs } from "node:util";
import { SouffleError } from "../../model/error.js";
import { nearestName } from "../../syntax/diagnostics.js";

export interface Flag {
  readonly short?: string;
  /** A second long name. */
  readonly alias?: string;
  /** What the help calls its value, if it takes one. */
  readonly value?: string;
  readonly repeats?: true;
  /** Without it the flag is left out of the help. */
  readonly help?: string;
}

export type FlagTable<Name extends string = string> = Readonly<Record<Name, Flag>>;

/** Long names, each with the values that it was given. A `.pragma` has the same form. */
export type FlagEntries = Iterable<readonly [name: string, values: readonly string[]]>;

export class Flags<Name extends string = string> {
  readonly entries: ReadonlyMap<string, readonly string[]>;

  constructor(entries: FlagEntries) {
    this.entries = new Map(entries);
  }

  has(name: Name): boolean {
    return this.entries.has(name);
  }

  get(name: Name): string | undefined {
    return this.all(name).at(-1);
  }

  all(name: Name): readonly string[] {
    return this.entries.get(name) ?? [];
  }

  /** Merges in `others` as defaults. */
  over<Other extends string = never>(others: FlagEntries): Flags<Name | Other> {
    return new Flags([...others, ...this.entries]);
  }
}

export interface CommandLine<Name extends string> {
  readonly flags: Flags<Name>;
  readonly operands: readonly string[];
}

export function parseCommandLine<Name extends string>(table: FlagTable<Name>, args: string[]): CommandLine<Name> {
  const options: NonNullable<ParseArgsConfig["options"]> = {};
  const typeOf = (name: Name) => (table[name].value === undefined ? "boolean" : "string");
  for (const spelling of args.flatMap((arg) => /^--([\w-]+)/.exec(arg)?.[1] ?? [])) {
    const [name] = meanings(table, spelling);
    if (name) options[spelling] = { type: typeOf(name) };
  }
  for (const [name, { short }] of flagsOf(table)) options[name] = { type: typeOf(name), ...(short && { short }) };

  const given = new Map<string, string[]>();
  const operands: string[] = [];
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind === "positional") operands.push(token.value);
    if (token.kind !== "option") continue;
    const { rawName, value } = token;
    const name = nameOf(table, token);
    const flag = table[name];
    if (flag.value === undefined && value !== undefined) throw usageError(`${rawName} takes no value`);
    if (flag.value !== undefined && value === undefined) throw usageError(`${rawName} needs a value: ${flag.value}`);
    if (value !== undefined && given.has(name) && !flag.repeats) throw usageError(`${rawName} may be given only once`);
    given.set(name, [...(given.get(name) ?? []), value ?? ""]);
  }
  return { flags: new Flags(given), operands };
}

export function usageError(message: string): SouffleError {
  return new SouffleError("INVALID_OPTION", message);
}

/** The help's lines about flags. */
export function describeFlags(table: FlagTable): string {
  const rows = flagsOf(table).flatMap(([name, { short, value, help }]) => {
    const usage = `${short ? `-${short},` : "   "} --${name}${value ? `=${value}` : ""}`;
    return help ? [{ usage, help }] : [];
  });
  const width = Math.max(...rows.map(({ usage }) => usage.length));
  return rows.map(({ usage, help }) => `  ${usage.padEnd(width)}  ${help}\n`).join("");
}

function nameOf<Name extends string>(table: FlagTable<Name>, token: { name: string; rawName: string }): Name {
  const isLong = token.rawName.startsWith("--");
  const names = isLong || Object.hasOwn(table, token.name) ? meanings(table, token.name) : [];
  if (names.length === 1) return names[0]!;
  if (names.length > 1) throw usageError(`${token.rawName} could be ${names.map((name) => `--${name}`).join(" or ")}`);
  const nearest = nearestName(token.name, Object.keys(table));
  throw usageError(`unknown flag ${token.rawName}; ${nearest ? `did you mean --${nearest}?` : "--help lists them"}`);
}

function meanings<Name extends string>(table: FlagTable<Name>, spelling: string): Name[] {
  const exact = flagsOf(table).find(([name, { alias }]) => spelling === name || spelling === alias);
  return exact ? [exact[0]] : flagsOf(table).flatMap(([name]) => (name.startsWith(spelling) ? [name] : []));
}

function flagsOf<Name extends string>(table: FlagTable<Name>): [Name, Flag][] {
  return Object.entries<Flag>(table) as [Name, Flag][];
}
