// A plan's strata as function declarations, which modules and scripts share.
import { type FunctionDeclarationStructure, StructureKind } from "ts-morph";
import type { Plan } from "../src/plan/plan.js";
import { printStrata } from "./kernels.js";
import { identifier, type Scope } from "./names.js";
import type { Verbatim } from "./source-file.js";

/** Each function is closed, since worker threads receive its text, so its name is free to choose. */
export function stratumFunctions(
  plan: Plan,
  { typed, scope, verbatim }: { readonly typed: boolean; readonly scope: Scope; readonly verbatim: Verbatim },
): (FunctionDeclarationStructure & { readonly name: string })[] {
  return printStrata(plan, { typed }).map(({ name, body }) => ({
    kind: StructureKind.Function,
    name: scope.claim(identifier(name)),
    parameters: [typed ? { name: "db", type: "Database" } : { name: "db" }],
    ...(typed && { returnType: "Kernel[]" }),
    statements: [verbatim(body.trim())],
  }));
}
