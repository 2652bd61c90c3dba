// On Node, `import` and `require` each load a copy of the library, and one process may hold both.
// `instanceof` then accepts an instance from either copy.
import { SouffleError } from "../model/error.js";
import { Fact } from "./fact.js";
import { Program } from "./program.js";

type Class = abstract new (...args: never) => object;

export function recogniseOtherCopies(): void {
  // An error is known by its name, since it may come from a copy in which only `tsouffle/syntax` was loaded.
  alsoAccept(SouffleError, (value) => value instanceof Error && value.name === "SouffleError");
  for (const [name, Class] of Object.entries({ Fact, Program })) {
    const brand = Symbol.for(`tsouffle.${name}`);
    Object.defineProperty(Class.prototype, brand, { value: true });
    alsoAccept(Class, (value) => typeof value === "object" && value !== null && brand in value);
  }
}

/** A subclass inherits `Symbol.hasInstance`, and must still accept only its own instances. */
function alsoAccept(Base: Class, accepts: (value: unknown) => boolean): void {
  Object.defineProperty(Base, Symbol.hasInstance, {
    value(this: Class, value: unknown): boolean {
      return Function.prototype[Symbol.hasInstance].call(this, value) || (this === Base && accepts(value));
    },
  });
}
