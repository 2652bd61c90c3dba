import type { Annotation } from "../ast.js";
import type { Diagnostics } from "../diagnostics.js";

/** For annotations that no item follows: those at the end of a file or a component, or before an include. */
export function warnOfStrayAnnotations(stray: readonly Annotation[] | undefined, diagnostics: Diagnostics): void {
  for (const { kind, location } of stray ?? []) {
    if (kind === "doc") diagnostics.warning("useless-doc-comment", location, "this doc comment describes nothing");
    else diagnostics.warning("useless-annotation", location, "this annotation describes nothing");
  }
}
