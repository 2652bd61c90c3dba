import { Fact, input, output, Program, runSouffle } from "tsouffle";

@input("edge")
class Edge extends Fact<"edge"> {
  constructor(
    readonly from: string,
    readonly to: string,
  ) {
    super();
  }
}

@output("reachable")
class Reachable extends Fact<"reachable"> {
  constructor(
    readonly from: string,
    readonly to: string,
  ) {
    super();
  }
}

const Path = new Program({ name: "path", inputs: [Edge], outputs: [Reachable] });

const routes = await runSouffle(Path, { mode: "interpreted" }, async (prog) => {
  prog.addFact(new Edge("a", "b"));
  prog.addFacts([new Edge("b", "c")]);
  await prog.run();
  prog.findFact(new Reachable("a", "c")); // Reachable | undefined
  return prog.getFacts(Reachable); // Reachable[]
});

console.log(routes.map(({ from, to }) => `${from} -> ${to}`).sort()); // [ 'a -> b', 'a -> c', 'b -> c' ]
