// What a handle and its evaluator call the files that they exchange. A file has the name of its relation,
// unless some system could not have that, or could not tell it from another's.
import { join } from "node:path";
import { hasDirective, type Schema } from "../../model/schema.js";

export interface RelationFile {
  /** The position in the schema. */
  readonly relation: number;
  readonly path: string;
}

const PORTABLE = /^(?!(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))[\w.]{1,80}$/i;

/** A file for each relation that has the directive, or with `all` for every relation. */
export function relationFiles(
  { relations }: Schema,
  kind: "input" | "output",
  folder: string,
  all = false,
): RelationFile[] {
  const taken = new Set<string>();
  return relations.flatMap((declared, relation) => {
    if (!all && !hasDirective(declared, kind)) return [];
    const { name } = declared;
    const fits = PORTABLE.test(name) && !taken.has(name.toLowerCase());
    taken.add(name.toLowerCase());
    // No relation has a hyphen in its name.
    const stem = fits ? name : `${relation}-${name.replace(/\W/g, "_").slice(0, 40)}`;
    return [{ relation, path: join(folder, `${stem}.${kind === "input" ? "facts" : "csv"}`) }];
  });
}
