// A generated module's text is already preprocessed, so macros other than its own can have no effect.
import { SouffleError } from "../model/error.js";
import type { RulesRequest } from "./platform/platform.js";

export function refuseOtherMacros({ name, macros, module }: RulesRequest): void {
  const others = Object.entries(macros).filter(([macro, value]) => module?.macros[macro] !== value);
  if (others.length === 0) return;
  const list = others.map(([macro, value]) => `${macro}=${value}`).join(" ");
  throw new SouffleError(
    "INVALID_OPTION",
    `The module for ${name} was not made with the macros ${list}. Generate it again with -M, or interpret its .dl.`,
  );
}
