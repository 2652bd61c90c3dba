// The two programs. They share the classes for the relations that both read.
import { Fact, input, output, Program } from "tsouffle";

export type Type =
  | { readonly $: "Variable"; readonly id: number }
  | { readonly $: "Primitive"; readonly name: string }
  | { readonly $: "List"; readonly of: Type }
  | { readonly $: "Arrow"; readonly from: Type; readonly to: Type };

@input("equation")
export class Equation extends Fact<"equation"> {
  constructor(
    readonly a: number,
    readonly b: number,
  ) {
    super();
  }
}

@input("shape")
export class Shape extends Fact<"shape"> {
  constructor(
    readonly term: number,
    readonly name: string,
  ) {
    super();
  }
}

@input("argument")
export class Argument extends Fact<"argument"> {
  constructor(
    readonly term: number,
    readonly position: number,
    readonly is: number,
  ) {
    super();
  }
}

@output("same")
export class Same extends Fact<"same"> {
  constructor(
    readonly a: number,
    readonly b: number,
  ) {
    super();
  }
}

@input("member")
export class Member extends Fact<"member"> {
  constructor(
    readonly term: number,
    readonly of: number,
  ) {
    super();
  }
}

@output("problem")
export class Problem extends Fact<"problem"> {
  constructor(readonly message: string) {
    super();
  }
}

@output("typeOf")
export class TypeOf extends Fact<"typeOf"> {
  constructor(
    readonly term: number,
    readonly type: Type,
  ) {
    super();
  }
}

export const Unify = new Program({
  name: "unify",
  source: new URL("./unify.dl", import.meta.url),
  inputs: [Equation, Shape, Argument],
  outputs: [Same],
});

export const Solve = new Program({
  name: "solve",
  source: new URL("./solve.dl", import.meta.url),
  inputs: [Member, Shape, Argument],
  outputs: [Problem, TypeOf],
});
