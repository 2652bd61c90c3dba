// Lopsided expression trees hundreds of levels deep, and lists of thousands of cells.
import { type FactGenerator, type Row, rows } from "./random.js";

const TREE_DEPTH = 500;
const LIST_LENGTH = 20_000;

export const terms: FactGenerator = (random, scaled) => {
  const variable: Row[] = [];
  const constant: Row[] = [];
  const operation: Row[] = [];
  let nodes = 0;

  function leaf(): number {
    const node = nodes++;
    if (random.below(2) === 0) variable.push([node]);
    else constant.push([node, 1 + random.below(1000)]);
    return node;
  }

  function combine(a: number, b: number): number {
    const node = nodes++;
    operation.push([node, random.pick(["+", "*"]), ...(random.below(2) === 0 ? [a, b] : [b, a])]);
    return node;
  }

  function tree(): number {
    let spine = leaf();
    for (let depth = 0; depth < TREE_DEPTH; depth++) {
      spine = combine(spine, random.below(3) === 0 ? combine(leaf(), leaf()) : leaf());
    }
    return spine;
  }

  const root = [...rows(scaled(150), () => [tree()])];
  const item = rows(scaled(15) * LIST_LENGTH, (i) => [
    Math.floor(i / LIST_LENGTH),
    i % LIST_LENGTH,
    random.below(1000),
  ]);
  return { variable, constant, operation, root, item };
};
