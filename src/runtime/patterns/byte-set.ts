// Sets of bytes, and the names that a pattern has for bytes and sets. The names are those of the C locale.

/** One bit for each byte. */
export type ByteSet = Int32Array;

export function emptySet(): ByteSet {
  return new Int32Array(8);
}

export function has(set: ByteSet, byte: number): boolean {
  return (set[byte >> 5]! & (1 << byte)) !== 0;
}

/** A negative bound is a byte read as a signed `char`. */
export function addRange(set: ByteSet, low: number, high = low): ByteSet {
  for (let byte = low; byte <= high; byte++) set[(byte >> 5) & 7]! |= 1 << byte;
  return set;
}

export function addAll(set: ByteSet, other: ByteSet): void {
  for (let i = 0; i < 8; i++) set[i]! |= other[i]!;
}

export function complement(set: ByteSet): ByteSet {
  return set.map((word) => ~word);
}

/** The first position from `start` whose byte is not in the set, or `end`. */
export function skipAll(set: ByteSet, bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && has(set, bytes[at]!)) at++;
  return at;
}

export function isWordByte(byte: number): boolean {
  return ((byte | 32) >= 97 && (byte | 32) <= 122) || (byte >= 48 && byte <= 57) || byte === 95;
}

const shared: Map<string, ByteSet> = /* @__PURE__ */ new Map();

/** The set of some ranges, each written as its first and last byte. It is shared, and must not be changed. */
export function setOfRanges(ranges: string): ByteSet {
  let set = shared.get(ranges);
  if (!set) {
    set = emptySet();
    for (let i = 0; i < ranges.length; i += 2) addRange(set, ranges.charCodeAt(i), ranges.charCodeAt(i + 1));
    shared.set(ranges, set);
  }
  return set;
}

const CLASSES: Readonly<Record<string, string>> = {
  alnum: "09AZaz",
  alpha: "AZaz",
  blank: "\t\t  ",
  cntrl: "\0\x1f\x7f\x7f",
  digit: "09",
  graph: "!~",
  lower: "az",
  print: " ~",
  punct: "!/:@[`{~",
  space: "\t\r  ",
  upper: "AZ",
  xdigit: "09AFaf",
  d: "09",
  s: "\t\r  ",
  w: "09AZ__az",
};

/** The set that `[:name:]` stands for. */
export function namedClass(name: string): ByteSet | undefined {
  const key = name.toLowerCase();
  return Object.hasOwn(CLASSES, key) ? setOfRanges(CLASSES[key]!) : undefined;
}

/** In the order of ASCII. */
const BYTE_NAMES = `NUL SOH STX ETX EOT ENQ ACK alert backspace tab newline vertical-tab form-feed carriage-return SO SI
DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC IS4 IS3 IS2 IS1 space exclamation-mark quotation-mark number-sign
dollar-sign percent-sign ampersand apostrophe left-parenthesis right-parenthesis asterisk plus-sign comma hyphen period
slash zero one two three four five six seven eight nine colon semicolon less-than-sign equals-sign greater-than-sign
question-mark commercial-at A B C D E F G H I J K L M N O P Q R S T U V W X Y Z left-square-bracket backslash
right-square-bracket circumflex underscore grave-accent a b c d e f g h i j k l m n o p q r s t u v w x y z
left-curly-bracket vertical-line right-curly-bracket tilde DEL`;

/** The byte that `[.name.]` stands for, or -1. */
export function namedByte(name: string): number {
  return BYTE_NAMES.split(/\s/).indexOf(name);
}
