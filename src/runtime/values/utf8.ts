// UTF-8 that loses nothing: a byte that is not part of a character stands as U+DC80 to U+DCFF.

/** Writes `text` at `start`, where there must be room for three bytes a code unit. Returns the end. */
export function encodeText(text: string, bytes: Uint8Array, start: number): number {
  let at = start;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit < 0x80 || (unit >= 0xdc80 && unit <= 0xdcff)) {
      bytes[at++] = unit;
      continue;
    }
    const point = text.codePointAt(i)!;
    const extra = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    if (extra === 3) i++;
    bytes[at++] = (0xff80 >> extra) | (point >> (6 * extra));
    for (let shift = 6 * (extra - 1); shift >= 0; shift -= 6) bytes[at++] = 0x80 | ((point >> shift) & 0x3f);
  }
  return at;
}

/** The least code point that needs each number of continuation bytes. */
const LEAST = [0, 0x80, 0x800, 0x10000];

export function decodeText(bytes: Uint8Array, start: number, end: number): string {
  let text = "";
  let points: number[] = [];
  for (let at = start; at < end; at++) {
    const lead = bytes[at]!;
    if (lead < 0x80) {
      points.push(lead);
    } else {
      const extra = lead >= 0xf8 ? 0 : lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : lead >= 0xc0 ? 1 : 0;
      let point = lead & (0x3f >> extra);
      let read = 0;
      while (read < extra && at + read + 1 < end && bytes[at + read + 1]! >> 6 === 2) {
        point = (point << 6) | (bytes[at + ++read]! & 0x3f);
      }
      const valid = extra > 0 && read === extra && point >= LEAST[extra]! && point <= 0x10ffff && point >> 11 !== 0x1b;
      points.push(valid ? point : 0xdc00 | lead);
      if (valid) at += extra;
    }
    if (points.length === 4096) {
      text += String.fromCodePoint(...points);
      points = [];
    }
  }
  return text + String.fromCodePoint(...points);
}
