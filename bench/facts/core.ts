// The facts of the ten core workloads. The order of the draws matters: expected.json depends on it.
import { type FactGenerator, type Row, rows } from "./random.js";

export const aliases: FactGenerator = (random, scaled) => {
  const n = scaled(200_000);
  const nearPair = (): Row => {
    const a = random.below(n);
    return [a, a - (a % 40) + random.below(40)];
  };
  const half = Math.floor(n / 2);
  return { same: rows(half, nearPair), field: rows(half, nearPair), probe: rows(n, nearPair) };
};

export const chain: FactGenerator = (random, scaled) => {
  const n = scaled(400_000);
  return {
    next: rows(n - 1, (i) => [i, i + 1]),
    use: rows(8, (v) => [n - 1 - v, v]),
    def: rows(8, (v) => [random.below(n / 8), v]),
  };
};

export const closure: FactGenerator = (random, scaled) => {
  const n = scaled(2000);
  return { edge: rows(5 * n, () => [random.below(n), random.below(n)]) };
};

export const contexts: FactGenerator = (random, scaled) => {
  const n = scaled(40_000);
  return {
    calls: rows(7 * n, (i) => [random.below(n), i + 1, random.below(n)]),
    entry: rows(10, () => [random.below(n)]),
  };
};

export const dependencies: FactGenerator = (random, scaled) => {
  const n = scaled(400_000);
  const name = (i: number): string => `@scope${i % 977}/package-${i}@1.${i % 13}.0`;
  return {
    dependsOn: rows(3 * n, () => {
      const dependent = 1 + random.below(n - 1);
      return [name(dependent), name(random.below(dependent))];
    }),
    vulnerable: rows(scaled(400), () => [name(random.below(n))]),
  };
};

export const generation: FactGenerator = (random, scaled) => ({
  parent: rows(scaled(7000) - 1, (i) => [i + 1, random.below(i + 1)]),
});

export const pointers: FactGenerator = (random, scaled) => {
  const modules = scaled(60);
  const variable = (module: number): string => `app.module${module}.Service/v${random.below(400)}`;
  const field = (): string => `f${random.below(12)}`;
  const perModule = (count: number, row: (module: number, index: number) => Row): Iterable<Row> =>
    rows(count * modules, (i) => row(i % modules, i));
  return {
    alloc: perModule(90, (m, i) => [variable(m), `new@${i}`]),
    copy: perModule(420, (m) => [variable(m), variable(m)]),
    load: perModule(90, (m) => [variable(m), variable(m), field()]),
    store: perModule(90, (m) => [variable(m), field(), variable(m)]),
  };
};

export const routes: FactGenerator = (random, scaled) => {
  const n = scaled(40_000);
  return {
    road: rows(4 * n, () => [random.below(n), random.below(n), 1 + random.below(100)]),
    depot: rows(8, () => [random.below(n)]),
  };
};

export const triangles: FactGenerator = (random, scaled) => {
  const n = scaled(30_000);
  return {
    link: rows(14 * n, () => {
      const a = random.skewed(n);
      const b = random.skewed(n);
      return a === b ? undefined : [Math.min(a, b), Math.max(a, b)];
    }),
  };
};

export const windows: FactGenerator = (random, scaled) => {
  const n = scaled(800_000);
  return { event: rows(n, (i) => [i, random.below(4), random.below(n * 5)]) };
};
