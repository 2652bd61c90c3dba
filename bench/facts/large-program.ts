// A program as large as a whole-language analysis. Each included file is a layer over the earlier ones.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "./random.js";

export const RELATIONS_PER_FILE = 15;
export const RULES_PER_FILE = 50;

const PRELUDE = `#define LINKED(relation, a, b) (relation(a, b, _) ; relation(b, a, _))
#define SMALL(n) ((n) % 4)
.type Node <: symbol
.decl seed(from: Node, to: Node, weight: number)
seed("a", "b", 1). seed("b", "c", 2). seed("c", "a", 3). seed("c", "d", 0). seed("d", "e", 2).
`;

/** Writes the program into the folder, and gives the path of its main file. */
export function writeLargeProgram(folder: string, files: number, seed: number): string {
  const random = new Random(seed);
  const earlier = ["seed"];
  const includes: string[] = [];
  for (let file = 0; file < files; file++) {
    const relations = Array.from({ length: RELATIONS_PER_FILE }, (_, i) => `layer${file}_${i}`);
    const lines = relations.map((name) => `.decl ${name}(from: Node, to: Node, weight: number)`);
    for (let i = 0; i < RULES_PER_FILE; i++) {
      // A relation's first rule reads only earlier layers, so that few relations are empty.
      const sameLayer = i < RELATIONS_PER_FILE ? earlier : relations;
      lines.push(rule(random, relations[i % RELATIONS_PER_FILE]!, earlier, sameLayer));
    }
    lines.push(`.printsize ${relations.join(", ")}`);
    writeFileSync(join(folder, `layer${file}.dl`), `#pragma once\n${lines.join("\n")}\n`);
    includes.push(`#include "layer${file}.dl"\n`);
    earlier.push(...relations);
  }
  const main = join(folder, "main.dl");
  writeFileSync(main, PRELUDE + includes.join(""));
  return main;
}

/** Negation and aggregates look only at earlier layers, which keeps the program stratified. */
function rule(random: Random, head: string, earlier: readonly string[], sameLayer: readonly string[]): string {
  const [a, b, recursive] = [random.pick(earlier), random.pick(earlier), random.pick(sameLayer)];
  return random.pick([
    `${head}(x, y, w) :- ${recursive}(y, x, w), w != ${random.below(4)}.`,
    `${head}(x, z, SMALL(v + w)) :- ${recursive}(x, y, v), ${a}(y, z, w), v < w.`,
    `${head}(x, y, w) :- ${recursive}(x, y, w), !${a}(y, x, w).`,
    `${head}(x, u, w) :- ${recursive}(x, y, w), ${a}(y, z, w), ${b}(z, u, _), x != u.`,
    `${head}(x, y, w) :- ${a}(x, y, w), LINKED(${b}, x, y).`,
    `${head}(x, y, SMALL(n)) :- ${a}(x, y, _), n = count : { ${b}(y, _, _) }.`,
  ]);
}
