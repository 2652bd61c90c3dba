import { type CompiledProgram, Fact, type Handle, input, output, Program, runSouffle } from "tsouffle";
import { expectTypeOf, test } from "vitest";

abstract class Pair<Name extends string> extends Fact<Name> {
  constructor(
    readonly from: string,
    readonly to: string,
  ) {
    super();
  }
}

@input("edge")
class Edge extends Pair<"edge"> {}

@output("reachable")
class Reachable extends Pair<"reachable"> {}

@input("road")
@output("road")
class Road extends Pair<"road"> {}

@input("unlisted")
@output("unlisted")
class Unlisted extends Pair<"unlisted"> {}

const Path = new Program({ name: "path", inputs: [Edge, Road], outputs: [Reachable, Road] });
const handle = await Path.open();

test("results have the type of their class", async () => {
  expectTypeOf(handle).toEqualTypeOf<Handle<typeof Edge | typeof Road, typeof Reachable | typeof Road>>();
  expectTypeOf(handle.getFacts(Reachable, { from: "a" })).toEqualTypeOf<Reachable[]>();
  expectTypeOf([...handle.iterateFacts(Road)]).toEqualTypeOf<Road[]>();
  expectTypeOf(handle.findFact(new Road("a", "b"))).toEqualTypeOf<Road | undefined>();
  expectTypeOf(handle.classes(Road)).toEqualTypeOf<string[][]>();
  expectTypeOf(await runSouffle(Path, (prog) => prog.getFacts(Road))).toEqualTypeOf<Road[]>();
  expectTypeOf(await runSouffle(Path, { mode: "compiled" }, async (prog) => prog.threads)).toEqualTypeOf<number>();
  handle.addFacts([new Edge("a", "b"), new Road("a", "b")]);
});

test("a wrong direction does not compile, though the fields are the same", () => {
  // @ts-expect-error
  handle.addFact(new Reachable("a", "b"));
  // @ts-expect-error
  handle.removeFacts([new Reachable("a", "b")]);
  // @ts-expect-error
  handle.clearFacts(Reachable);
  // @ts-expect-error
  handle.getFacts(Edge);
  // @ts-expect-error
  handle.findFact(new Edge("a", "b"));
});

test("an unlisted class does not compile", async () => {
  // @ts-expect-error
  handle.addFact(new Unlisted("a", "b"));
  // @ts-expect-error
  handle.addFact({ from: "a", to: "b" });
  // @ts-expect-error
  handle.countFacts(Unlisted);
  const readOnly = new Program({ name: "path", inputs: [], outputs: [Road] });
  // @ts-expect-error
  await runSouffle(readOnly, (prog) => prog.addFact(new Road("", "")));
  // @ts-expect-error
  await runSouffle(new Program({ name: "path", inputs: [Road] }), (prog) => prog.getFacts(Road));
});

test("where and classOf take the class's own types", () => {
  // @ts-expect-error
  handle.getFacts(Reachable, { form: "a" });
  // @ts-expect-error
  handle.getFacts(Reachable, { from: 1 });
  // @ts-expect-error
  handle.classOf(Road, 1);
});

test("a decorator names the relation of its class", () => {
  expectTypeOf(input("edge")(Edge)).toEqualTypeOf<typeof Edge>();
  // @ts-expect-error
  input("road")(Edge);
  // @ts-expect-error
  input("edge")(class {});
});

declare const compiled: CompiledProgram<{
  inputs: { edge: [from: string, to: string] };
  outputs: { reachable: [from: string, to: string] };
  functors: { upper(text: string): string };
}>;

declare class Numbered extends Fact<"edge"> {
  constructor(from: string, to: number);
}
declare class Short extends Fact<"edge"> {
  constructor(from: string);
}
declare class Narrow extends Fact<"edge"> {
  constructor(from: "a" | "b", to?: string);
}
declare class Converted<Row> extends Fact<"edge"> {
  constructor(when: Date);
  toRow(): Row;
}

test("hand-written classes must agree with a module", () => {
  new Program({ name: "path", inputs: [Edge, Narrow], outputs: [Reachable], compiled });
  new Program({ name: "path", inputs: [Converted<readonly [string, string]>], compiled });
  new Program({ name: "path", inputs: [Converted<unknown[]>], compiled });
  // @ts-expect-error
  new Program({ name: "path", inputs: [Edge, Road], compiled });
  // @ts-expect-error
  new Program({ name: "path", outputs: [Edge], compiled });
  // @ts-expect-error
  new Program({ name: "path", inputs: [Numbered], compiled });
  // @ts-expect-error
  new Program({ name: "path", inputs: [Short], compiled });
  // @ts-expect-error
  new Program({ name: "path", inputs: [Converted<[string, number]>], compiled });
});

test("a module gives its functors their types", async () => {
  const program = new Program({ name: "path", compiled });
  await program.open({ functors: { upper: (text) => text.toUpperCase() } });
  // @ts-expect-error
  await program.open({ functors: { upper: (text: string) => text.length } });
  // @ts-expect-error
  await runSouffle(program, { functors: {} }, () => {});
  await Path.open({ functors: { twice: (n) => 2 * n } });
});
