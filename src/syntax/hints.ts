// What a diagnostic advises. Where the advice is to write something else, an editor can apply it.
import type { NodeLocation } from "./ast.js";

export interface Replacement {
  /** The advice in words. */
  readonly hint: string;
  readonly span: NodeLocation;
  readonly text: string;
  /** If given, the replacement is only offered where the source has exactly this text at the span. */
  readonly replaces?: string;
}

export type Hint = string | Replacement;

export function replacement(span: NodeLocation, text: string, hint = `write ${text}`): Replacement {
  return { hint, span, text };
}

/** Replaces a misspelt name with the nearest candidate, if one is close to it. */
export function correction(name: string, span: NodeLocation, candidates: Iterable<string>): Replacement | undefined {
  const text = nearestName(name, candidates);
  return text === undefined ? undefined : { hint: `did you mean ${text}?`, span, text, replaces: name };
}

/** The hint for a misspelt name that has no place in a program, such as a flag's value. */
export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  const nearest = nearestName(name, candidates);
  return nearest === undefined ? undefined : `did you mean ${nearest}?`;
}

/** The candidate that is fewest edits away, if that is at most a third of the name's length. Case is ignored. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.toLowerCase();
  let bound = Math.min(3, Math.floor(name.length / 3));
  let nearest: string | undefined;
  for (const candidate of candidates) {
    if (candidate === name || !withinEdits(wanted, candidate.toLowerCase(), bound)) continue;
    nearest = candidate;
    do bound--;
    while (withinEdits(wanted, candidate.toLowerCase(), bound));
  }
  return nearest;
}

/** An edit adds, drops or changes a letter, or swaps two neighbours. */
function withinEdits(a: string, b: string, edits: number): boolean {
  if (Math.abs(a.length - b.length) > edits) return false;
  if (a === b) return true;
  let at = 0;
  while (a[at] === b[at]) at++;
  const skipping = (ofA: number, ofB: number): boolean => withinEdits(a.slice(at + ofA), b.slice(at + ofB), edits - 1);
  const swapped = a[at] === b[at + 1] && a[at + 1] === b[at];
  return skipping(1, 1) || skipping(1, 0) || skipping(0, 1) || (swapped && skipping(2, 2));
}
