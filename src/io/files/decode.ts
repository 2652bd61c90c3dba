// A file as it was saved, to UTF-8: gzip is unpacked, a byte-order mark obeyed and dropped, and
// UTF-16 or a named code page converted. Other bytes pass through untouched.
import { SouffleError } from "../../model/error.js";
import type { Chunks } from "../context.js";
import { LF } from "../delimited/ascii.js";
import { excerpt, invalidInput, systemCode } from "../faults.js";
import { detectEncoding, SAMPLE_BYTES, startsWith } from "./encoding.js";

const GZIP = [0x1f, 0x8b, 0x08];

export async function decode(saved: Chunks, file: string, declared: string | undefined): Promise<Chunks> {
  const named = declared === undefined ? undefined : encodingNamed(declared, file);
  let [sample, chunks] = await peek(saved);
  if (startsWith(sample, GZIP)) [sample, chunks] = await peek((await import("./gzip.js")).gunzip(chunks, file));
  const { encoding, markLength } = detectEncoding(sample, named);
  const text = skip(chunks, markLength);
  return encoding === "utf-8" ? text : transcode(text, file, encoding);
}

/** Whether `decode` would pass a file that starts so through untouched. */
export function isPlainUtf8(start: Uint8Array): boolean {
  const { encoding, markLength } = detectEncoding(start.subarray(0, SAMPLE_BYTES), undefined);
  return encoding === "utf-8" && markLength === 0 && !startsWith(start, GZIP);
}

function encodingNamed(label: string, file: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch (cause) {
    const message = `${file}: unknown encoding ${excerpt(label)}\n  use a name such as "windows-1252" or "shift_jis"`;
    throw new SouffleError("INVALID_OPTION", message, { cause });
  }
}

/** The first few bytes, and all the chunks again. */
async function peek(chunks: Chunks): Promise<[sample: Uint8Array, chunks: Chunks]> {
  const rest = skip(chunks, 0);
  let head: Uint8Array = new Uint8Array();
  while (head.length < SAMPLE_BYTES) {
    // Asking for the next chunk may overwrite this one.
    head = Uint8Array.from(head);
    const next = await rest.next();
    if (next.done) break;
    head = head.length === 0 ? next.value : Buffer.concat([head, next.value]);
  }
  async function* again(): AsyncGenerator<Uint8Array> {
    try {
      yield head;
      yield* rest;
    } finally {
      await rest.return(undefined);
    }
  }
  return [head.subarray(0, SAMPLE_BYTES), again()];
}

/** Leaves out the first `count` bytes of the first chunk. */
async function* skip(chunks: Chunks, count: number): AsyncGenerator<Uint8Array> {
  let from = count;
  for await (const chunk of chunks) {
    yield chunk.subarray(from);
    from = 0;
  }
}

async function* transcode(chunks: Chunks, file: string, encoding: string): AsyncGenerator<Uint8Array> {
  let line = 1;
  let current: Uint8Array | undefined;
  try {
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    for await (current of chunks) {
      if (encoding === "utf-32") throw invalidInput(`${file}:1:1`, "this file is UTF-32", "save it as UTF-8");
      decoder ??= new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
      // Without `stream`, some releases of Node read windows-1252 as Latin-1.
      const bytes = Buffer.from(decoder.decode(current, { stream: true }));
      for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1)) line++;
      yield bytes;
    }
    current = undefined;
    decoder?.decode();
  } catch (error) {
    if (systemCode(error) !== "ERR_ENCODING_INVALID_ENCODED_DATA") throw error;
    const before = new TextDecoder(encoding).decode(current, { stream: true }).split("\uFFFD", 1)[0]!.split("\n");
    const place = `${file}:${line + before.length - 1}:${before.at(-1)!.split("\t").length}`;
    throw invalidInput(place, `these bytes are not ${encoding}`, "give the file's encoding, or save it as UTF-8");
  }
}
