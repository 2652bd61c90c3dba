// Comparing the types of a constructor's parameters, which legacy decorators record, with those of its columns.
import type { Misfit } from "../platform/platform.js";

/** `parameters` are constructors, such as `String`. `columns` are primitive types, "record" and "adt". */
export function misfitParameters(parameters: readonly unknown[], columns: readonly string[]): Misfit[] {
  return parameters.slice(0, columns.length).flatMap((parameter, at): Misfit[] => {
    // `Object` is what the compiler records for an interface, a union, or a type that it cannot see.
    if (typeof parameter !== "function" || parameter === Object) return [];
    const isComposite = columns[at] === "record" || columns[at] === "adt";
    if (parameter === String || parameter === Number) {
      const fits = !isComposite && (parameter === String) === (columns[at] === "symbol");
      return fits ? [] : [{ at, type: parameter.name.toLowerCase(), needsConversion: false }];
    }
    const fits = isComposite && ![Boolean, BigInt, Array, Date].some((unfit) => unfit === parameter);
    return fits ? [] : [{ at, type: parameter.name, needsConversion: true }];
  });
}
