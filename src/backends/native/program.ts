// The program that a native Soufflé is given: the user's rules as they were written, with directives
// that name only the files of the workspace.
import { hasDirective, type Schema } from "../../model/schema.js";
import type * as ast from "../../syntax/ast.js";
import { print } from "../../syntax/print.js";
import { relationFiles } from "../subprocess/file-names.js";

/** Pragmas that affect checking or evaluation. Any other could send the results elsewhere. */
const KEPT_PRAGMAS = /^(?:legacy|magic-transform(?:-exclude)?|inline-exclude|disable-transformers|RamSIPS)$/;

export function nativeProgram(parsed: ast.Program, schema: Schema): string {
  const directives = (kind: "input" | "output", format = ""): string[] =>
    relationFiles(schema, kind, "").map(
      ({ relation, path }) => `.${kind} ${schema.relations[relation]!.name}(filename="${path}"${format})`,
    );
  return [
    print({ ...parsed, items: withoutIo(parsed.items) }),
    ...directives("input"),
    ...directives("output", ', rfc4180=true, delimiter="\\t"'),
    ...schema.relations
      .filter((relation) => hasDirective(relation, "printsize"))
      .map(({ name }) => `.printsize ${name}`),
    "",
  ].join("\n");
}

function withoutIo(items: readonly ast.Item[]): ast.Item[] {
  return items.flatMap((item): ast.Item[] => {
    if (item.kind === "component") return [{ ...item, items: withoutIo(item.items) }];
    if (item.kind === "pragma") return KEPT_PRAGMAS.test(item.key) ? [item] : [];
    return item.kind === "directive" && item.directive !== "limitsize" ? [] : [item];
  });
}
