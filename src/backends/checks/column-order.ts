// Finding a class whose fields have the names of its relation's columns in another order.
import type { Diagnostic } from "../../model/error.js";
import type { Schema } from "../../model/schema.js";
import type { ClassFields } from "../platform/platform.js";

/** `?user_id` and `userId` are one name. */
const plain = (name: string): string => name.toLowerCase().replace(/[\W_]/g, "");

/** Columns go by position. One field with another column's name may be chance, and two are taken for a swap. */
export function columnOrderWarnings(layouts: readonly ClassFields[], schema: Schema): Diagnostic[] {
  // A class that is both an input and an output has two layouts.
  const byClass = new Map(layouts.map((layout) => [layout.Class, layout]));
  return [...byClass.values()].flatMap(({ Class, relation, fields = [] }): Diagnostic[] => {
    const { name, columns, location } = schema.relations[relation]!;
    const declared = columns.map((column) => column.name);
    const names = declared.map(plain);
    const misplaced = fields.map(plain).filter((field, at) => field !== names[at] && names.includes(field));
    if (misplaced.length < 2) return [];
    const message = `${Class.name} takes (${fields.join(", ")}), but the columns of ${name} are (${declared.join(", ")})`;
    const hint = "columns go by position, so put the constructor's parameters in this order";
    return [{ ...location, severity: "warning", kind: "column-order", message, hint }];
  });
}
