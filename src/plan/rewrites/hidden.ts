// The relations that rewrites add to a program, after its own.
import type { Storage } from "../../model/schedule.js";
import type { RelationSchema } from "../../model/schema.js";
import type { Query, Variable } from "../query.js";

export class HiddenRelations {
  /** All the relations, the program's own first. */
  readonly relations: RelationSchema[];
  /** Of the hidden ones that are not plain tables. */
  readonly storages = new Map<number, Storage>();

  constructor(declared: readonly RelationSchema[]) {
    this.relations = [...declared];
  }

  /** `--stats` shows it under the name of `source`, with a `'` and a number. Its words are never read as values. */
  declare(source: number, columns: readonly Variable[], { names }: Query, storage?: Storage): number {
    const { name, location } = this.relations[source]!;
    const id = this.relations.length;
    const fields = columns.map((variable) => ({ name: names[variable]!, type: "number" as const }));
    this.relations.push({ name: `${name}'${id}`, columns: fields, directives: [], location });
    if (storage) this.storages.set(id, storage);
    return id;
  }
}
