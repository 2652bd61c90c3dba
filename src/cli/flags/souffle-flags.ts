// Every flag that Soufflé has, grouped by whether it is honoured, ignored or refused.
import type { Flag, Flags, FlagTable } from "./flags.js";

/** How a program is read. `tsouffle check` takes these too. */
export const SOURCE_FLAGS = {
  "include-dir": { short: "I", value: "DIR", repeats: true, help: "Look for included files here too." },
  macro: { short: "M", value: "MACROS", repeats: true, help: "Define macros, as in -M 'DEPTH=3 FAST'." },
  pragma: { short: "P", value: "KEY[:VALUE]", repeats: true, help: "Set a flag as .pragma does." },
  "no-preprocessor": { help: "Do not expand macros or # directives." },
  legacy: { help: "Accept the legacy forms without a warning." },
  "inline-exclude": { value: "RELATIONS", help: "Do not inline these relations." },
  "magic-transform": { short: "m", value: "RELATIONS", help: "Derive only the rows that are asked for; * is all." },
  "magic-transform-exclude": { value: "RELATIONS", help: "Derive these relations whole." },
  "no-warn": { short: "w", help: "Print no warnings, and take a missing fact file as empty." },
  warn: { short: "W", value: "NAME", repeats: true },
  wno: { value: "NAME", repeats: true, help: "Do not print this kind of warning." },
} as const satisfies FlagTable;

/** How a program is run. A script from `-o` takes these too. */
export const RUN_FLAGS = {
  "fact-dir": { short: "F", alias: "facts", value: "DIR", help: "Read fact files from here." },
  "output-dir": { short: "D", value: "DIR", help: "Write outputs here, or with - print them." },
  jobs: { short: "j", value: "N", help: "Use N threads, or with auto one for each core." },
  stats: { help: "Print time, rounds and rows by rule and relation." },
} as const satisfies FlagTable;

export const HELP_FLAG = { help: { short: "h", help: "Print this help." } } as const satisfies FlagTable;

/** They tune C++ or Soufflé's own optimiser, and never change a result. */
const WITHOUT_EFFECT = {
  "auto-schedule": { short: "a", value: "FILE" },
  "disable-transformers": { short: "z", value: "NAMES" },
  "generate-namespace": { short: "N", value: "NAME" },
  "parse-errors": {},
  verbose: { short: "v" },
} as const satisfies FlagTable;

interface Refusal extends Flag {
  readonly reason: string;
  /** Values that are accepted, since they ask for what is done anyway. */
  readonly except?: readonly string[];
}

const NO_PROFILER = "--stats shows where the time goes";

const REFUSED: Readonly<Record<string, Refusal>> = {
  "debug-report": { short: "r", value: "FILE", reason: "--show prints each stage" },
  "emit-statistics": { reason: "joins are ordered during the run" },
  "generate-many": { short: "G", value: "DIR", reason: "-g writes the program as one TypeScript module" },
  "live-profile": { reason: NO_PROFILER },
  preprocessor: { value: "COMMAND", reason: "the preprocessor is built in", except: ["gcc", "mcpp"] },
  profile: { short: "p", value: "FILE", reason: NO_PROFILER },
  "profile-frequency": { reason: NO_PROFILER },
  swig: { short: "s", value: "LANGUAGE", reason: "-g writes a TypeScript module" },
};

export const SOUFFLE_FLAGS = {
  ...RUN_FLAGS,
  compile: { short: "c", help: "Compile the program to JavaScript, and run that." },
  "compile-many": { short: "C" },
  "dl-program": { short: "o", value: "FILE", help: "Write an executable script, which takes -F, -D and -j." },
  generate: { short: "g", value: "FILE", help: "Write the TypeScript module, or with - print it." },
  provenance: { short: "t", value: "MODE", help: "With explain, answer questions about the results on stdin." },
  libraries: { short: "l", value: "NAME", repeats: true, help: "Take functors from the module NAME.js." },
  "library-dir": { short: "L", value: "DIR", repeats: true, help: "Look for those modules here." },
  ...SOURCE_FLAGS,
  show: { value: "STAGE", repeats: true, help: "Print a stage of the compiler, and do not run." },
  version: { help: "Print the version." },
  ...HELP_FLAG,
  ...WITHOUT_EFFECT,
  ...REFUSED,
} as const satisfies FlagTable;

export type SouffleFlags = Flags<keyof typeof SOUFFLE_FLAGS>;
export type SourceFlags = Flags<keyof typeof SOURCE_FLAGS>;
export type RunFlags = Flags<keyof typeof RUN_FLAGS | "no-warn" | "wno" | "libraries" | "library-dir">;

/** A sentence about each of the flags that cannot be honoured. */
export function refusals(flags: Flags): string[] {
  return Object.entries(REFUSED)
    .filter(([name, { except = [] }]) => flags.has(name) && !except.includes(flags.get(name)!))
    .map(([name, { short, reason }]) => `--${name}${short ? ` (-${short})` : ""} is not supported: ${reason}`);
}
