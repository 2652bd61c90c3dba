// Reading and writing the user's own files for a handle, as the program's directives say.
import { statSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { invalidInput, ioFailed } from "../io/faults.js";
import { isMissing } from "../io/files/input-file.js";
import { readInputs } from "../io/inputs.js";
import { type OutputOptions, writeOutputs } from "../io/outputs.js";
import { explainShortage } from "../runtime/storage/allocation.js";
import { decodeText } from "../runtime/values/utf8.js";
import type { Backend, Rows } from "./backend.js";
import type { ReadOptions, WriteOptions } from "./platform/platform.js";

export async function readFacts(
  { schema, store, needed }: Backend,
  folder: string,
  { optional, warn, signal }: ReadOptions,
): Promise<readonly Rows[]> {
  // Every file in a misspelt folder is missing, which would pass for empty relations.
  if (!optional && !isFolder(folder)) throw invalidInput(folder, "there is no such folder of facts");
  const found = await readInputs({ schema, store, warn }, { folder, needed, optional: "all", signal }).catch(
    (error) => {
      throw explainShortage(error, `reading the facts in ${folder}`);
    },
  );
  return Array.from(found, ([relation, rows]) => ({ relation, ...rows }));
}

export async function writeResults(backend: Backend, folder: string, options: WriteOptions): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((cause) => Promise.reject(ioFailed("write", folder, cause)));
  await carryOutOutputs(backend, { folder }, options);
}

export async function printResults(backend: Backend, options: WriteOptions): Promise<string> {
  const chunks: Buffer[] = [];
  await carryOutOutputs(backend, { stdout: (chunk) => void chunks.push(Buffer.from(chunk)) }, options);
  const printed = Buffer.concat(chunks);
  return decodeText(printed, 0, printed.length);
}

/** Leaves out `.printsize`, which the handle prints on any platform. */
function carryOutOutputs(backend: Backend, target: OutputOptions, { signal, warn }: WriteOptions): Promise<void> {
  const relations = backend.schema.relations.map((relation) => ({
    ...relation,
    directives: relation.directives.filter(({ kind }) => kind === "output"),
  }));
  const context = { schema: { ...backend.schema, relations }, store: backend.store, warn };
  return writeOutputs(context, { ...target, signal }, (relation) => backend.output(relation));
}

function isFolder(path: string): boolean {
  try {
    return !isMissing(path) && statSync(path).isDirectory();
  } catch (cause) {
    throw ioFailed("read", path, cause);
  }
}
