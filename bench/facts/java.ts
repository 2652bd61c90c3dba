// A random Java-like program. Its packages share one container class and nothing else, so the analysis grows
// in step with their number, and only context sensitivity keeps their objects apart.
import type { FactGenerator, Random, Row } from "./random.js";

const RELATIONS = [
  ...["extends", "implements", "declares", "initializer", "main", "self", "formal", "returns"],
  ...["alloc", "move", "cast", "load", "store", "loadElement", "storeElement", "loadStatic", "storeStatic"],
  ...["throws", "catches", "virtualCall", "specialCall", "staticCall", "actual", "result"],
] as const;

type Program = Record<(typeof RELATIONS)[number], Row[]>;

const CLASSES_PER_PACKAGE = 6;
const SIGNATURES_PER_PACKAGE = 4;
const STATEMENTS_PER_METHOD = 16;
const OBJECT = "java.lang.Object";
const BOX = "java.util.Box";

export const java: FactGenerator = (random, scaled) => {
  const program = Object.fromEntries(RELATIONS.map((name) => [name, [] as Row[]])) as Program;
  addBox(program);
  for (let i = scaled(260); i > 0; i--) addPackage(program, random, `org.example.package${i}`);
  return program;
};

function addBox(program: Program): void {
  const [put, take] = [`${BOX}.put`, `${BOX}.take`];
  program.extends.push([BOX, OBJECT]);
  program.declares.push([BOX, "put", put], [BOX, "take", take]);
  program.self.push([put, `${put}/this`], [take, `${take}/this`]);
  program.formal.push([put, 0, `${put}/item`]);
  program.store.push([put, `${put}/this`, `${BOX}.item`, `${put}/item`]);
  program.load.push([take, `${take}/item`, `${take}/this`, `${BOX}.item`]);
  program.returns.push([take, `${take}/item`]);
}

function addPackage(program: Program, random: Random, name: string): void {
  const classes = Array.from({ length: CLASSES_PER_PACKAGE }, (_, i) => `${name}.Class${i}`);
  const signatures = Array.from({ length: SIGNATURES_PER_PACKAGE }, (_, i) => `${name}.method${i}(Object)`);
  const base = classes[0]!;
  const [main, initializer, factory] = [`${base}.main`, `${base}.<clinit>`, `${base}.create`];

  /** Adds statements that each use earlier locals. The method returns its last local. */
  function addBody(method: string, parameters: readonly string[]): void {
    const locals = parameters.map((parameter) => `${method}/${parameter}`);
    let sites = 0;
    const old = (): string => random.pick(locals);
    const fresh = (): string => locals[locals.push(`${method}/local${locals.length}`) - 1]!;
    const field = (): string => `${base}.field${random.below(3)}`;
    const site = (argument?: string): string => {
      const id = `${method}/call${sites++}`;
      if (argument) program.actual.push([id, 0, argument]);
      return id;
    };
    const alloc = (type: string): string => {
      const to = fresh();
      program.alloc.push([method, to, `${to}/new`, type]);
      return to;
    };
    const assign = (rows: Row[], ...operands: Row): unknown => rows.push([method, fresh(), ...operands]);
    const call = (rows: Row[], argument: string | undefined, ...operands: Row): void => {
      const id = site(argument);
      rows.push([method, id, ...operands]);
      program.result.push([id, fresh()]);
    };

    const statements: readonly (readonly [weight: number, add: () => unknown])[] = [
      [2, () => program.specialCall.push([method, site(old()), alloc(random.pick(classes)), `${base}.<init>`])],
      [5, () => assign(program.move, old())],
      [4, () => assign(program.cast, old(), random.pick(classes))],
      [6, () => assign(program.load, old(), field())],
      [3, () => program.store.push([method, old(), field(), old()])],
      [1, () => assign(program.loadElement, old())],
      [1, () => program.storeElement.push([method, old(), old()])],
      [1, () => assign(program.loadStatic, base, `${base}.shared`)],
      [1, () => program.throws.push([method, old()])],
      [1, () => program.catches.push([method, random.pick(classes), fresh()])],
      [5, () => call(program.virtualCall, old(), old(), random.pick(signatures))],
      [1, () => call(program.staticCall, undefined, factory)],
      [
        1,
        () => {
          const put = site(old());
          const box = alloc(BOX);
          program.virtualCall.push([method, put, box, "put"]);
          call(program.virtualCall, undefined, box, "take");
        },
      ],
    ];
    const weighted = statements.flatMap(([weight, add]) => Array.from({ length: weight }, () => add));

    if (locals.length === 0) alloc(random.pick(classes));
    for (let i = 0; i < STATEMENTS_PER_METHOD; i++) random.pick(weighted)();
    if (method === main) for (const signature of signatures) call(program.virtualCall, old(), old(), signature);
    if (method === initializer) program.storeStatic.push([method, base, `${base}.shared`, old()]);
    program.returns.push([method, locals.at(-1)!]);
  }

  function addParameters(method: string): void {
    program.self.push([method, `${method}/this`]);
    program.formal.push([method, 0, `${method}/argument`]);
  }

  classes.forEach((type, i) => {
    program.extends.push([type, i === 0 ? OBJECT : classes[random.below(i)]!]);
    if (i % 2 === 1) program.implements.push([type, `${name}.Service`]);
    signatures.forEach((signature, j) => {
      if (i > 0 && random.below(3) > 0) return;
      const method = `${type}.method${j}`;
      program.declares.push([type, signature, method]);
      addParameters(method);
      addBody(method, ["this", "argument"]);
    });
  });

  const init = `${base}.<init>`;
  addParameters(init);
  program.store.push([init, `${init}/this`, `${base}.field0`, `${init}/argument`]);
  program.main.push([main]);
  program.initializer.push([base, initializer]);
  for (const method of [main, initializer, factory]) addBody(method, []);
}
