// What a file's first bytes say about its encoding.

export const SAMPLE_BYTES = 256;

const MARKS = [
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-32", [0xff, 0xfe, 0, 0]],
  ["utf-32", [0, 0, 0xfe, 0xff]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
] as const;

/** A byte-order mark overrules the `declared` encoding, which overrules a guess. */
export function detectEncoding(sample: Uint8Array, declared?: string): { encoding: string; markLength: number } {
  const [marked, mark] = MARKS.find(([, bytes]) => startsWith(sample, bytes)) ?? [undefined, []];
  return { encoding: marked ?? declared ?? unmarkedUtf16(sample) ?? "utf-8", markLength: mark.length };
}

export function startsWith(sample: Uint8Array, prefix: readonly number[]): boolean {
  return prefix.every((byte, at) => sample[at] === byte);
}

/** Text has no zero bytes, unless it is UTF-16, where they are every other byte of anything ASCII. */
function unmarkedUtf16(sample: Uint8Array): string | undefined {
  if (sample.length < 4 || sample.length % 2 === 1 || !sample.includes(0)) return undefined;
  const isMostlyAscii = (high: number): boolean =>
    sample.filter((byte, at) => at % 2 === high && byte === 0 && sample[at ^ 1] !== 0).length > sample.length / 4;
  return isMostlyAscii(1) ? "utf-16le" : isMostlyAscii(0) ? "utf-16be" : undefined;
}
