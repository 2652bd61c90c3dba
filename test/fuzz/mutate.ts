// Small random damage to a text. Most edits work on tokens, so that many mutants get past the parser.
import fc from "fast-check";

const TOKEN = /\s+|"(?:[^"\\\n]|\\.)*"|[.#$@]?[A-Za-z_?][\w?]*|\d[\w.]*|:-|<[:=]|[>!]=|[\s\S]/g;

const kindOf = (token: string) =>
  token[0]
    .replace(/[a-z_?]/i, "a")
    .replace(/\d/, "0")
    .replace(/[-+*/%^<>=]/, "+");

export const tokensOf = (text: string): string[] => text.match(TOKEN) ?? [];

/** Each takes the tokens, a position, any number, and tokens from elsewhere. */
const EDITS = {
  drop: (tokens, at, n) => tokens.toSpliced(at, 1 + (n % 3)),
  truncate: (tokens, at) => tokens.slice(0, at),
  repeat: (tokens, at, n) => tokens.toSpliced(at, 0, ...tokens.slice(at, at + 1 + (n % 30))),
  swap: (tokens, at, n) => tokens.with(at, tokens[n % tokens.length]).with(n % tokens.length, tokens[at]),
  insert: (tokens, at, n, foreign) => tokens.toSpliced(at, 0, foreign[n % foreign.length]),
  replace: (tokens, at, n, foreign) => tokens.with(at, foreign[n % foreign.length]),
  split: (tokens, at, n) =>
    tokens.with(at, tokens[at].slice(0, n % 4) + String.fromCharCode(n % 131) + tokens[at].slice(n % 4)),
  /** Puts in a token of the same kind from close by, which mostly keeps the syntax. */
  confuse(tokens, at, n) {
    const alike = tokens.slice(Math.max(at - 40, 0), at + 40).filter((token) => kindOf(token) === kindOf(tokens[at]));
    return tokens.with(at, alike[n % alike.length]);
  },
  /** Copies all from one bracket or comma to the next into another such place. */
  graft(tokens, at, n) {
    const stops = [...tokens.keys()].filter((place) => /^[(,)]$/.test(tokens[place]));
    const [to, from] = [at, n].map((place) => place % (stops.length - 1));
    if (stops.length < 2) return tokens;
    return tokens.toSpliced(
      stops[to] + 1,
      stops[to + 1] - stops[to] - 1,
      ...tokens.slice(stops[from] + 1, stops[from + 1]),
    );
  },
};

const anyNumber = fc.noBias(fc.nat());
const edit = fc.tuple(fc.constantFrom(...Object.keys(EDITS), "confuse", "confuse", "graft"), anyNumber, anyNumber);

/** Mutants of the `text` of these samples, into which the `foreign` tokens may find their way. */
export function mutants<Sample extends { name: string; text: string }>(samples: Sample[], foreign: string[]) {
  const edits = fc.oneof(fc.tuple(edit), fc.array(edit, { minLength: 1, maxLength: 5 }));
  return fc.tuple(fc.noBias(fc.constantFrom(...samples)), edits).map(([sample, edits]) => {
    let tokens = tokensOf(sample.text);
    for (const [name, at, n] of edits)
      if (tokens.length > 0) tokens = EDITS[name](tokens, at % tokens.length, n, foreign);
    const text = tokens.join("");
    return { ...sample, text, [fc.toStringMethod]: () => `${sample.name}: ${JSON.stringify(text)}` };
  });
}
