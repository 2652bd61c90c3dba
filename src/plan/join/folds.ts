// An aggregate over a range search can use the order of its index, and need not visit each row.
import type { Primitive } from "../../model/schema.js";
import type { IndexCatalogue } from "../indexes.js";
import { type Expression, isLoop, type Step } from "../steps.js";

/** For the body of a `count`, if it is one range search: the length of that range. */
export function rangeLength(body: readonly Step[]): Expression | undefined {
  const [search] = body;
  if (body.length !== 1 || search?.kind !== "lookup" || !(search.low || search.high)) return undefined;
  const { binds: _, ...rows } = search;
  return { ...rows, kind: "count" };
}

/** A minimum or maximum of the column that the first loop runs over in order is the first value that it gives. */
export function stopAtExtreme(
  body: readonly Step[],
  aggregator: "min" | "max",
  type: Primitive,
  indexes: IndexCatalogue,
): readonly Step[] {
  const search = body.find(isLoop);
  const give = body.at(-1);
  // The ranks of floats also order NaN and the two zeros, which `min` and `max` do not.
  if (search?.kind !== "lookup" || give?.kind !== "give" || type === "float") return body;
  const { sorted, values } = indexes.layouts[search.index]!;
  const [value] = give.args;
  const ordered = search.binds.find(({ column }) => column === values[0]);
  if (sorted !== type || value.kind !== "variable" || value.name !== ordered?.variable) return body;
  return body
    .with(body.indexOf(search), { ...search, direction: aggregator === "min" ? "up" : "down" })
    .with(-1, { ...give, final: true });
}
