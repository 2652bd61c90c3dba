// Soufflé's two ways to print a proof: premises over a line with the conclusion below, and JSON. Both
// give their text a piece at a time, and neither recurses.
import { encodeText } from "../../runtime/values/utf8.js";

export interface Tree {
  readonly text: string;
  /** The number of the rule. A leaf has none. */
  readonly rule?: number;
  readonly children: Tree[];
}

export function leaf(text: string): Tree {
  return { text, children: [] };
}

export function bytesOf(text: string): Uint8Array {
  const bytes = new Uint8Array(3 * text.length);
  return bytes.subarray(0, encodeText(text, bytes, 0));
}

/** Widths count bytes, as in Soufflé. */
export function* drawTree(root: Tree): Generator<string> {
  const levels = [[root]];
  for (const level of levels) {
    const children = level.flatMap((node) => node.children);
    if (children.length > 0) levels.push(children);
  }
  const widths = new Map<Tree, number>();
  for (const node of levels.flat().reverse()) {
    const above = node.children.reduce((sum, child) => sum + widths.get(child)! + 1, 0);
    widths.set(node, Math.max(above, bytesOf(node.text).length, labelOf(node).length));
  }
  const lefts = new Map([[root, 0]]);
  for (const node of levels.flat()) {
    let left = lefts.get(node)!;
    for (const child of node.children) {
      lefts.set(child, left);
      left += widths.get(child)! + 1;
    }
  }

  const line = (nodes: readonly Tree[], textOf: (node: Tree) => string): string => {
    let [text, end] = ["", 0];
    for (const node of nodes) {
      const piece = textOf(node);
      const { length } = bytesOf(piece);
      const start = lefts.get(node)! + ((widths.get(node)! - length) >> 1);
      text += " ".repeat(start - end) + piece;
      end = start + length;
    }
    return `${text}${" ".repeat(widths.get(root)! - end)}\n`;
  };
  for (const level of levels.reverse()) {
    const steps = level.filter(({ rule }) => rule !== undefined);
    if (steps.length > 0) yield line(steps, (node) => labelOf(node).padStart(widths.get(node)!, "-"));
    yield line(level, ({ text }) => text);
  }
}

export function* printJson(root: Tree, rules: readonly { number: number; text: string }[]): Generator<string> {
  yield '{ "proof":\n';
  const pending: [part: Tree | "comma" | "close", depth: number][] = [[root, 1]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [part, depth] = next;
    const tab = "\t".repeat(depth);
    if (part === "comma") yield ",\n";
    else if (part === "close") yield `${tab}]\n${tab}}`;
    else if (part.rule === undefined) yield `${tab}{ "axiom": ${JSON.stringify(part.text)}}`;
    else {
      yield `${tab}{ "premises": ${JSON.stringify(part.text)},\n`;
      yield `${tab}  "rule-number": "${labelOf(part)}",\n${tab}  "children": [\n`;
      pending.push(["close", depth]);
      for (let i = part.children.length - 1; i >= 0; i--) {
        pending.push([part.children[i]!, depth + 1]);
        if (i > 0) pending.push(["comma", 0]);
      }
    }
  }
  const entries = rules.map(
    ({ number, text }) => `\t{ "rule-number": "(R${number})", "rule": ${JSON.stringify(text)}}`,
  );
  yield `,"rules": [\n${entries.join(",\n")}\n]\n}\n`;
}

function labelOf({ rule }: Tree): string {
  return rule === undefined ? "" : `(R${rule})`;
}
