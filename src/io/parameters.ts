// What the parameters of an `.input` or `.output` mean, with Soufflé's defaults.
import { isAbsolute, sep } from "node:path";
import { type Diagnostic, SouffleError } from "../model/error.js";
import type { Directive, RelationSchema, Schema } from "../model/schema.js";
import { excerpt, finding, plural } from "./faults.js";

const KINDS = {
  input: ["file", "stdin", "json", "jsonfile", "sqlite"],
  output: ["file", "stdout", "stdoutprintsize", "json", "jsonfile", "sqlite"],
} as const;

export type IoKind = (typeof KINDS)[keyof typeof KINDS][number];

export interface Parameters {
  readonly io: IoKind;
  /** What the relation is called outside. */
  readonly name: string;
  /** Relative to the folder of facts or outputs, unless it is absolute. */
  readonly filename: string;
  readonly delimiter: string;
  readonly rfc4180: boolean;
  /** A symbol that a spreadsheet would take for a formula is written after an apostrophe. */
  readonly escapeFormulas: boolean;
  readonly headers: boolean | undefined;
  /** The line that `headers` writes. */
  readonly header: string;
  readonly columns: readonly number[] | undefined;
  readonly compress: boolean;
  readonly encoding: string | undefined;
  /** JSON rows and records are objects, not arrays. */
  readonly objects: boolean;
}

/** Throws if any directive's parameters make no sense, which is better learnt before a run than after. */
export function checkDirectives({ relations }: Schema): void {
  const diagnostics: Diagnostic[] = [];
  for (const relation of relations) {
    for (const directive of relation.directives) {
      try {
        parametersOf(relation, directive);
      } catch (error) {
        if (!(error instanceof SouffleError)) throw error;
        diagnostics.push(...error.diagnostics);
      }
    }
  }
  if (diagnostics.length > 0) throw invalidProgram(diagnostics);
}

function invalidProgram(diagnostics: readonly Diagnostic[]): SouffleError {
  const findings = diagnostics.map(({ file, line, column, message, hint }) =>
    finding(`${file}:${line}:${column}: error`, message, hint),
  );
  return new SouffleError("INVALID_PROGRAM", findings.join("\n"), { diagnostics });
}

export function parametersOf(relation: RelationSchema, { kind, parameters: given }: Directive): Parameters {
  const refuse = (problem: string, hint?: string): never => {
    const message = `in the .${kind} of ${relation.name}, ${problem}`;
    throw invalidProgram([{ severity: "error", ...relation.location, message, ...(hint && { hint }) }]);
  };
  const kinds: readonly IoKind[] = KINDS[kind === "input" ? "input" : "output"];
  const wanted = kind === "printsize" ? "stdoutprintsize" : (given.IO ?? "file");
  const io = kinds.find((io) => io === wanted) ?? refuse(`IO=${excerpt(wanted)} is unknown`, `use ${kinds.join(", ")}`);

  // Without quotes, a delimiter or newline in a symbol would start a new cell, which could be a formula.
  const escapeFormulas = kind === "output" && given.escapeFormulas === "true";
  const rfc4180 = given.rfc4180 === undefined ? escapeFormulas : given.rfc4180 === "true";
  if (escapeFormulas && !(rfc4180 && (io === "file" || io === "stdout"))) {
    refuse("escapeFormulas needs quoted, delimited text", "use IO=file or IO=stdout, and leave rfc4180 on");
  }
  const delimiter = given.delimiter?.replaceAll("\\t", "\t") ?? (rfc4180 ? "," : "\t");
  if (rfc4180 && delimiter.includes('"')) refuse("the delimiter cannot hold a quote, since rfc4180 is on");
  if (kind === "input" && !/^[^\n]+$/.test(delimiter)) refuse("the delimiter cannot be empty or hold a newline");

  const arity = relation.columns.length;
  const columns = kind === "input" && given.columns ? given.columns.split(":", arity) : undefined;
  if (
    columns &&
    (new Set(columns.map(Number)).size < arity || !columns.every((text) => /^\s*\d{1,6}\s*$/.test(text)))
  ) {
    refuse(
      `columns=${excerpt(given.columns!)} does not pick ${plural(arity, "different column")}`,
      'count from 0: "2:0"',
    );
  }
  if (kind === "output" && given.encoding !== undefined && !/^utf-?8$/i.test(given.encoding)) {
    refuse(`encoding=${excerpt(given.encoding)} cannot be written`, "outputs are UTF-8");
  }

  const name = given.name ?? relation.name;
  // As in Soufflé, even `compress=false` compresses.
  const compress = given.compress !== undefined;
  const extension =
    io === "sqlite" ? "sqlite" : io === "jsonfile" ? "json" : kind === "input" ? "facts" : compress ? "csv.gz" : "csv";
  return {
    io,
    name,
    filename: given.filename ?? (io === "sqlite" ? given.dbname : undefined) ?? `${name}.${extension}`,
    delimiter,
    rfc4180,
    escapeFormulas,
    headers: given.headers === undefined ? undefined : given.headers === "true",
    header: given.attributeNames ?? relation.columns.map((column) => column.name).join(delimiter),
    columns: columns?.map(Number),
    compress,
    encoding: given.encoding,
    objects: given.format === "object",
  };
}

export function pathOf({ io, filename }: Parameters, folder: string): string {
  if (io === "sqlite" && filename.startsWith("file:")) return pathOfUri(filename);
  if (isAbsolute(filename) || folder === "." || folder === "") return filename;
  // `join` would resolve `..` by spelling, which goes wrong where the folder is a link.
  return folder.endsWith(sep) || folder.endsWith("/") ? folder + filename : folder + sep + filename;
}

/** The path in one of SQLite's `file:` names. A relative one starts at the working directory, as in Soufflé. */
function pathOfUri(uri: string): string {
  const path = uri.replace(/^file:(?:\/\/(?:localhost)?(?=\/))?(?:\/(?=[a-z]:))?|[?#].*$/gis, "");
  return path.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}
