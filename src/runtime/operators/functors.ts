// User-defined functors: functions on ordinary values, wrapped so that kernels can call them on words.
import { messageOf, SouffleError } from "../../model/error.js";
import type { Schema } from "../../model/schema.js";
import type { Store } from "../values/store.js";
import { isInvalidValue, propertyOf, Values } from "../values/values.js";

/**
 * A synchronous function for each `.functor`, by name. Arguments and results are the values that facts hold.
 *
 * @example
 * ```ts
 * // .functor upper(text: symbol): symbol
 * const functors: Functors = { upper: (text: string) => text.toUpperCase() };
 * ```
 */
// biome-ignore lint/suspicious/noExplicitAny: only the .dl knows the parameters, and `never` would make them unusable
export type Functors = Readonly<Record<string, (...args: any[]) => unknown>>;

export type WordFunctor = (...words: number[]) => number;

/** A failure that already names its functor, as one relayed from another process does. */
export class FunctorFailure extends SouffleError {
  constructor(message: string, details?: { readonly cause: unknown }) {
    super("RULE_FAILED", message, details);
  }
}

/** One function for each of `schema.functors`. A call that throws or returns a bad value is a `RULE_FAILED`. */
export function bindFunctors(schema: Schema, store: Store, functors: Functors | undefined): WordFunctor[] {
  const given = schema.functors.map(({ name }) => functors && propertyOf(functors, name));
  const missing = schema.functors.filter((_, i) => typeof given[i] !== "function");
  if (missing.length > 0) {
    const names = missing.map(({ name }) => `@${name}`).join(", ");
    throw new SouffleError(
      "MISSING_FUNCTOR",
      `No function was given for the functor${missing[1] ? "s" : ""} ${names}.`,
    );
  }
  const values = new Values(schema.types, store);
  return schema.functors.map(({ name, parameters, result }, i) => {
    const implementation = given[i] as Functors[string];
    return (...words) => {
      const args = parameters.map(({ type }, at) => values.decode(type, words[at]!));
      let returned: unknown;
      try {
        returned = implementation.apply(functors, args);
      } catch (cause) {
        if (cause instanceof FunctorFailure) throw cause;
        throw new FunctorFailure(`@${name} threw: ${messageOf(cause)}`, { cause });
      }
      try {
        return values.encode(result, returned);
      } catch (error) {
        if (!isInvalidValue(error)) throw error;
        // The failure is reported here, so an async functor's own rejection must not end the process.
        Promise.resolve(returned).catch(() => {});
        throw new FunctorFailure(`@${name} returned a bad value: ${error.message}`);
      }
    };
  });
}
