// A native Soufflé as the evaluator. What it cannot do, and what its files cannot carry, is refused by name.
import { basename, resolve } from "node:path";
import { relationChunks } from "../../io/delimited/exchange.js";
import { SouffleError } from "../../model/error.js";
import { hasDirective, type Schema } from "../../model/schema.js";
import type { RowCursor } from "../../runtime/relations/output.js";
import { encodeText } from "../../runtime/values/utf8.js";
import type * as ast from "../../syntax/ast.js";
import type { Rows } from "../backend.js";
import type { EvaluatorOptions } from "../platform/platform.js";
import type { Evaluator } from "../subprocess/backend.js";
import { execute } from "../subprocess/spawn.js";
import { nativeProgram } from "./program.js";
import { readNativeOutput } from "./results.js";

export function nativeEvaluator(
  parsed: ast.Program,
  schema: Schema,
  souffleBin: string,
  { provenance }: EvaluatorOptions,
): Evaluator {
  // A bare name is looked up in PATH. Any other must outlast a change of working directory.
  const file = basename(souffleBin) === souffleBin ? souffleBin : resolve(souffleBin);
  const title = `Soufflé (${file})`;
  const refuse = (what: string): never => {
    throw new SouffleError(
      "UNSUPPORTED",
      `${title} cannot ${what}. For the built-in evaluator, set souffleBin to null.`,
    );
  };
  if (schema.functors.length > 0) {
    refuse(`call JavaScript for ${schema.functors.map(({ name }) => `@${name}`).join(", ")}`);
  }
  if (provenance) refuse("give provenance to a handle");
  const program = bytesOf(nativeProgram(parsed, schema));

  return {
    title,
    dialect: "plain",
    readOutput: readNativeOutput,

    checkRows(context, rows) {
      const { relation } = rows;
      const cursor = cursorOver(rows, schema.relations[relation]!.columns.length);
      // Only the writer knows which symbols would not read back, so it is run and its bytes are dropped.
      for (const _ of relationChunks(context, { relation, dialect: "plain" }, cursor));
    },

    async evaluate(workspace, { onProgress, threads, signal, warn }) {
      if (onProgress) refuse("report to onProgress");
      const rules = await workspace.write("program.dl", program);
      const args = ["--no-preprocessor", "-w", "-F", workspace.path, "-D", workspace.path, "-j", `${threads}`, rules];
      const { stdout, stderr } = await execute({ title, file, args }, signal);
      if (stderr.trim() !== "") warn(stderr.trimEnd());
      return printedSizes(schema, stdout, title);
    },
  };
}

function printedSizes({ relations }: Schema, stdout: string, title: string): number[] {
  const printed = new Map(Array.from(stdout.matchAll(/^(\S+)\t(\d+)$/gm), ([, name, size]) => [name, Number(size)]));
  return relations.map((relation) => {
    const size = hasDirective(relation, "printsize") ? printed.get(relation.name) : 0;
    if (size === undefined) throw new SouffleError("EVALUATOR_FAILED", `${title} gave no size for ${relation.name}.`);
    return size;
  });
}

/** A string in the rules may hold bytes that are not UTF-8. */
function bytesOf(text: string): Uint8Array {
  const bytes = new Uint8Array(3 * text.length);
  return bytes.slice(0, encodeText(text, bytes, 0));
}

function cursorOver({ words, count }: Rows, arity: number): RowCursor {
  const row = new Int32Array(arity);
  let taken = 0;
  const next = (): boolean => {
    if (taken === count) return false;
    row.set(words.subarray(taken * arity, ++taken * arity));
    return true;
  };
  return { row, next };
}
