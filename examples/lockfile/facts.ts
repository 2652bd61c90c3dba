// A class for each relation that crosses between lockfile.dl and TypeScript.
import { Fact, input, output, Program } from "tsouffle";

@input("package")
export class Package extends Fact<"package"> {
  constructor(
    readonly folder: string,
    readonly name: string,
    readonly version: string,
  ) {
    super();
  }
}

@input("installed")
export class Installed extends Fact<"installed"> {
  constructor(
    readonly within: string,
    readonly name: string,
    readonly folder: string,
  ) {
    super();
  }
}

@input("parent")
export class Parent extends Fact<"parent"> {
  constructor(
    readonly folder: string,
    readonly parent: string,
  ) {
    super();
  }
}

@input("requires")
export class Requires extends Fact<"requires"> {
  constructor(
    readonly folder: string,
    readonly name: string,
    readonly kind: string,
  ) {
    super();
  }
}

@output("brought")
export class Brought extends Fact<"brought"> {
  constructor(
    readonly direct: string,
    readonly name: string,
    readonly version: string,
  ) {
    super();
  }
}

@output("footprint")
export class Footprint extends Fact<"footprint"> {
  constructor(
    readonly direct: string,
    readonly kind: string,
    readonly packages: number,
    readonly alone: number,
  ) {
    super();
  }
}

@output("duplicate")
export class Duplicate extends Fact<"duplicate"> {
  constructor(
    readonly name: string,
    readonly version: string,
    readonly requiredBy: string,
  ) {
    super();
  }
}

export const Lockfile = new Program({
  name: "lockfile",
  source: new URL("./lockfile.dl", import.meta.url),
  inputs: [Package, Installed, Parent, Requires],
  outputs: [Brought, Footprint, Duplicate],
});
