// Infers the type of each definition in a file, with two programs that compose as plain async functions.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Project } from "ts-morph";
import { runSouffle } from "tsouffle";
import { type Constraints, constraintsOf } from "./constraints.js";
import { Member, Problem, Same, Solve, type Type, TypeOf, Unify } from "./facts.js";

function unify({ equations, structure }: Constraints): Promise<Member[]> {
  return runSouffle(Unify, { mode: "compiled" }, async (prog) => {
    prog.addFacts([...equations, ...structure]);
    await prog.run();
    // The partition is read as it is stored. `getFacts(Same)` would list every pair.
    return [...prog.classes(Same)].flatMap((terms, index) => terms.map((term) => new Member(term, index)));
  });
}

function solve({ root, structure }: Constraints, members: readonly Member[]): Promise<string> {
  return runSouffle(Solve, { mode: "compiled" }, async (prog) => {
    prog.addFacts([...members, ...structure]);
    await prog.run();
    const [solution] = prog.getFacts(TypeOf, { term: root });
    const problems = prog.getFacts(Problem).map(({ message }) => message);
    return solution ? show(solution.type) : `no type, as ${problems.sort().join(" and ")}`;
  });
}

/** Names variables in the order in which they appear. */
function show(type: Type, variables: number[] = []): string {
  switch (type.$) {
    case "Primitive":
      return type.name;
    case "Variable": {
      if (!variables.includes(type.id)) variables.push(type.id);
      const index = variables.indexOf(type.id);
      return "abcdefghijklmnopqrstuvwxyz"[index] ?? `t${index}`;
    }
    case "List":
      return `[${show(type.of, variables)}]`;
    case "Arrow": {
      const from = show(type.from, variables);
      return `${type.from.$ === "Arrow" ? `(${from})` : from} -> ${show(type.to, variables)}`;
    }
  }
}

try {
  const [given] = process.argv.slice(2);
  const path = given
    ? resolve(process.env.INIT_CWD ?? "", given)
    : fileURLToPath(new URL("./sample.js", import.meta.url));
  for (const definition of new Project().addSourceFileAtPath(path).getVariableDeclarations()) {
    const constraints = constraintsOf(definition);
    console.log(`${definition.getName()}: ${await solve(constraints, await unify(constraints))}`);
  }
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exitCode = 2;
}
