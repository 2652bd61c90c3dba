// A class for each relation that crosses between integrity.dl and TypeScript.
import { Fact, input, output } from "tsouffle";

export type EntityKind =
  "module" | "class" | "interface" | "type" | "enum" | "namespace" | "function" | "variable" | "method";

@input("entity")
export class Entity extends Fact<"entity"> {
  constructor(
    readonly id: string,
    readonly kind: EntityKind,
    readonly name: string,
    readonly file: string,
    readonly line: number,
  ) {
    super();
  }
}

@input("edge")
export class Edge extends Fact<"edge"> {
  constructor(
    readonly from: string,
    readonly kind: "contains" | "exports" | "uses" | "mentions" | "extends" | "implements",
    readonly to: string,
  ) {
    super();
  }
}

@input("import")
export class Import extends Fact<"import"> {
  constructor(
    readonly file: string,
    readonly line: number,
    readonly target: string,
    readonly when: "load" | "call" | "types",
  ) {
    super();
  }
}

@output("finding")
export class Finding extends Fact<"finding"> {
  constructor(
    readonly severity: "error" | "warning",
    readonly check: string,
    readonly file: string,
    readonly line: number,
    readonly message: string,
  ) {
    super();
  }
}
