// The patterns of `match`. C++ reads an older ECMAScript than JavaScript does: it has POSIX classes
// and stacked quantifiers, no lookbehind or named groups, and it refuses what is malformed.

const POSIX_CLASSES = /* @__PURE__ */ new Map(
  /* @__PURE__ */ Object.entries({
    alnum: "\\dA-Za-z",
    alpha: "A-Za-z",
    blank: " \\t",
    cntrl: "\\0-\\x1f\\x7f",
    digit: "\\d",
    graph: "!-~",
    lower: "a-z",
    print: " -~",
    punct: "!-/:-@[-`{-~",
    space: " \\t-\\r",
    upper: "A-Z",
    xdigit: "\\dA-Fa-f",
    d: "\\d",
    s: " \\t-\\r",
    w: "\\w",
  }),
);

/** A byte past ASCII stands as a private character, which no class such as `\s` holds. */
export function byteString(bytes: Uint8Array): string {
  let text = "";
  for (const byte of bytes) text += String.fromCharCode(byte < 0x80 ? byte : 0xe000 + byte);
  return text;
}

const ESCAPE = /\\(?:x[\dA-Fa-f]{2}|u[\dA-Fa-f]{4}|c[A-Za-z]|[1-9]\d*|.)/.source;
const MEMBER = new RegExp(`\\[:.*?:\\]|\\[\\..*?\\.\\]|\\[=.*?=\\]|${ESCAPE}|.`, "gs");
const QUANTIFIER = /^(?:[*+?]|\{\d)/;
const TOKEN = new RegExp(`${ESCAPE}|\\(\\?.|(?:[*+?]|\\{\\d+(?:,\\d*)?\\})\\??|.`, "sy");

/** An expression that matches the whole of a `byteString`, or `null` if C++ would refuse the pattern. */
export function compilePattern(pattern: Uint8Array): RegExp | null {
  try {
    return new RegExp(`^(?:${translate(byteString(pattern))})$`);
  } catch (error) {
    if (error instanceof SyntaxError) return null;
    throw error;
  }
}

function refuse(token: string): never {
  throw new SyntaxError(`unexpected ${token}`);
}

function translate(pattern: string): string {
  let source = "";
  /** Where in `source` the part that a quantifier would repeat starts. */
  let operand: number | undefined;
  let captures = 0;
  const open: { readonly start: number | undefined; readonly capture: number | undefined }[] = [];

  for (let at = 0; at < pattern.length; ) {
    TOKEN.lastIndex = at;
    const [token] = TOKEN.exec(pattern)!;
    at += token.length;
    const repeated = operand;
    operand = source.length;
    if (token === "[") {
      const members = classAt(pattern, at);
      at += members.join("").length + 1;
      source += `[${members.map((_, position) => translateMember(members, position)).join("")}]`;
    } else if (token.startsWith("(")) {
      if (!/^\((?:\?[:=!])?$/.test(token)) refuse(token);
      open.push({ start: /[=!]/.test(token) ? undefined : operand, capture: token === "(" ? ++captures : undefined });
      source += token;
      operand = undefined;
    } else if (token === ")") {
      operand = (open.pop() ?? refuse(token)).start;
      source += token;
    } else if (QUANTIFIER.test(token)) {
      operand = repeated ?? refuse(token);
      source = `${source.slice(0, operand)}(?:${source.slice(operand)})${token}`;
    } else {
      const group = /^\\[1-9]/.test(token) ? Number(token.slice(1)) : 0;
      if (token === "{" || group > captures || open.some(({ capture }) => capture === group)) refuse(token);
      if (/^(?:[|^$]|\\[bB])$/.test(token)) operand = undefined;
      source += translateCharacter(token);
    }
  }
  return open.length === 0 ? source : refuse("end");
}

/** What stands between the `[` before `from` and its `]`. */
function classAt(pattern: string, from: number): string[] {
  const members: string[] = [];
  for (const [member] of pattern.slice(from).matchAll(MEMBER)) {
    if (member === "]") return members;
    members.push(member);
  }
  return refuse("end");
}

function translateMember(members: readonly string[], position: number): string {
  const member = members[position]!;
  const ends = [members[position - 1], members[position + 1]];
  if (member === "-" && !ends.includes(undefined) && ends.some((end) => /^(?:\[:|\\[dsw])/i.test(end!))) refuse(member);
  if (member.startsWith("[:")) return POSIX_CLASSES.get(member.slice(2, -2)) ?? refuse(member);
  if (/^\[[.=]/.test(member)) return /^..[A-Za-z]..$/.test(member) ? member[2]! : refuse(member);
  return translateCharacter(member);
}

function translateCharacter(token: string): string {
  if (/^\\[cxu]?$/.test(token)) refuse(token);
  return /^\\x[89a-fA-F]/.test(token) ? `\\ue0${token.slice(2)}` : token;
}
