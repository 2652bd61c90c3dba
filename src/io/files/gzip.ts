// Chunks through zlib, in either direction.
import { pipeline, type Transform } from "node:stream";
import { createGunzip, createGzip } from "node:zlib";
import { messageOf } from "../../model/error.js";
import { CHUNK_BYTES, type Chunks, copies } from "../context.js";
import { invalidInput, systemCode } from "../faults.js";

export function gzip(chunks: Chunks): Chunks {
  return through(chunks, createGzip({ chunkSize: CHUNK_BYTES }));
}

export async function* gunzip(chunks: Chunks, file: string): AsyncGenerator<Uint8Array> {
  try {
    yield* through(chunks, createGunzip({ chunkSize: CHUNK_BYTES }));
  } catch (error) {
    if (!systemCode(error)?.startsWith("Z_")) throw error;
    throw invalidInput(file, `this gzip file is damaged or cut short (${messageOf(error)})`);
  }
}

function through(chunks: Chunks, transform: Transform): AsyncIterable<Uint8Array> {
  // An error at either end destroys the transform, and so reaches whoever iterates it.
  return pipeline(copies(chunks), transform, () => {});
}
