// One kernel as a function: its steps as nested loops, with the rule's own names for its variables.
import { ROW_NUMBER, SPAN_WIDTH } from "../../src/model/schedule.js";
import {
  type Action,
  allExpressions,
  allSteps,
  type Exists,
  type Fold,
  isLoop,
  type Lookup,
  type Loop,
  type Scan,
  type Step,
  slicedScan,
  variablesUsed,
} from "../../src/plan/steps.js";
import { BATCH } from "../../src/runtime/storage/memory.js";
import { ExpressionPrinter } from "./expressions.js";
import type { StratumScope } from "./scope.js";

/** Where a list of steps stands. */
interface Place {
  /** The statement that gives up on the current row. */
  readonly skip: () => string;
  /** For the body of a search, what to do on reaching its end. */
  readonly found?: readonly string[];
  readonly fold?: string;
  /** For a nested body, the statement that leaves it. */
  readonly leave?: () => string;
}

/** The lines before a `for`, what goes in its parentheses, and its first lines. */
interface OpenLoop {
  readonly before: readonly string[];
  readonly header: string;
  readonly binds: readonly string[];
}

const indent = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

export class KernelPrinter {
  readonly #scope: StratumScope;
  readonly #steps: readonly Step[];
  readonly #sliced: Scan | undefined;
  readonly #claim: (wanted: string) => string;
  readonly #variables = new Map<string, string>();
  readonly #expressions: ExpressionPrinter;
  /** The arrays that cannot move while the kernel runs, and so are read once. */
  readonly #arrays = new Map<string, string>();
  #yields = false;

  constructor(scope: StratumScope, steps: readonly Step[]) {
    this.#scope = scope;
    this.#steps = steps;
    this.#sliced = slicedScan(steps);
    this.#claim = scope.kernelNames();
    this.#expressions = new ExpressionPrinter(scope, (name) => this.#variable(name));
  }

  print(name: string): string[] {
    const scope = this.#scope;
    // The rule's own variables get first pick of the names.
    for (const variable of variablesUsed(this.#steps)) if (!variable.includes("#")) this.#variable(variable);
    const body = this.#list(this.#steps, { skip: () => "return hi;" });
    const arrays = [...this.#arrays].map(([value, name]) => `const ${name} = ${value};`);
    const parameters = [this.#sliced ? "lo" : "_lo", "hi"].map((parameter) => parameter + scope.type(": number"));
    const result = scope.type(this.#yields ? ": Generator<void, number>" : ": number");
    return [
      `function${this.#yields ? "*" : ""} ${name}(${parameters.join(", ")})${result} {`,
      ...indent([...arrays, ...body, "return hi;"]),
      "}",
    ];
  }

  #variable(name: string): string {
    if (!this.#variables.has(name)) this.#variables.set(name, this.#claim(name));
    return this.#variables.get(name)!;
  }

  #array(owner: string, suffix: string, value: string): string {
    if (!this.#arrays.has(value)) this.#arrays.set(value, this.#claim(owner + suffix));
    return this.#arrays.get(value)!;
  }

  #list(steps: readonly Step[], place: Place): string[] {
    const lines: string[] = [];
    for (const [at, step] of steps.entries()) {
      if (isLoop(step)) return [...lines, ...this.#loop(step, steps.slice(at + 1), place)];
      lines.push(...this.#step(step, place));
    }
    return [...lines, ...(place.found ?? [])];
  }

  #step(step: Exclude<Step, Loop>, place: Place): string[] {
    switch (step.kind) {
      case "let":
        return [`const ${this.#variable(step.variable)} = ${this.#expressions.print(step.args[0])};`];
      case "exists":
        return this.#exists(step, place);
      case "fold":
        return this.#fold(step, place);
      case "insert":
      case "append":
      case "discard":
        return [this.#action(step, place)];
      case "give":
        return [this.#action(step, place), ...(step.final ? [place.leave!()] : [])];
      default:
        return [`if (${this.#expressions.failure(step)}) ${place.skip()}`];
    }
  }

  #action(action: Action, { fold }: Place): string {
    const expressions = this.#expressions;
    if (action.kind === "give") {
      const [value, ...identity] = expressions.list(action.args);
      return `${identity.length > 0 ? `if (${fold}.isFirst(${this.#scope.words(identity)})) ` : ""}${fold}.add(${value});`;
    }
    const relation = this.#scope.relation(action.relation);
    if (action.kind === "discard") return `${relation}.discard(${expressions.print(action.args[0])});`;
    return `${expressions.call(relation, "derive", action.args, 3)};`;
  }

  #loop(loop: Loop, rest: readonly Step[], place: Place): string[] {
    const meter = this.#scope.service("meter");
    const { before, header, binds } = this.#open(loop);
    const first: string[] = [];
    // A loop with no loop inside it is over soon. Any other may have to pause halfway.
    const isLong =
      loop.kind === "range" || allSteps(rest).some(isLoop) || allExpressions(rest).some(({ kind }) => kind === "call");
    if (loop !== this.#sliced && isLong) {
      this.#yields = true;
      first.push(`if (${meter}.left < 0) yield;`);
    }
    const body = this.#list(rest, { ...place, skip: () => "continue;" });
    return [...before, `for (${header}) {`, ...indent([...first, ...binds, ...body]), "}"];
  }

  #open(loop: Loop): OpenLoop {
    const scope = this.#scope;
    const bind = (variable: string, value: string): string[] =>
      this.#variables.has(variable) || variablesUsed(this.#steps).includes(variable)
        ? [`const ${this.#variable(variable)} = ${value};`]
        : [];
    switch (loop.kind) {
      case "scan":
        return this.#scan(loop);
      case "lookup":
        return this.#lookup(loop);
      case "members": {
        const relation = scope.relation(loop.relation);
        const [first, count] = this.#expressions.list(loop.args);
        const [node, left] = [this.#claim("node"), this.#claim("left")];
        return {
          before: [`meter.left -= ${count};`],
          header: `let ${node} = ${first}, ${left} = ${count}; ${left} > 0; ${node} = ${relation}.next(${node}), ${left}--`,
          binds: bind(loop.variable, `${relation}.value(${node})`),
        };
      }
      case "range": {
        const range = scope.own("values", `${scope.service("range")}("${loop.type}")`);
        const header = `${range}.start(${this.#expressions.list(loop.args).join(", ")}); ${range}.next(); meter.left--`;
        return { before: [], header, binds: bind(loop.variable, `${range}.value`) };
      }
    }
  }

  #element(array: string, stride: number, at: string, offset: number): string {
    return `${array}[${stride > 1 ? `${stride} * ` : ""}${at}${offset > 0 ? ` + ${offset}` : ""}]${this.#scope.type("!")}`;
  }

  #scan(scan: Scan): OpenLoop {
    const { schema } = this.#scope.plan;
    const { eqrel, columns } = schema.relations[scan.relation]!;
    // A sliced scan that reads no column has no need of its relation.
    const table = (): string => {
      const name = this.#scope.relation(scan.relation);
      return eqrel ? this.#array(name, "Spans", `${name}.spans(${scan.delta})`) : name;
    };
    const row = this.#claim("row");
    const binds = scan.binds.map(({ column, variable }) => {
      const rows = (): string => this.#array(table(), "Rows", `${table()}.rows`);
      const value =
        column === ROW_NUMBER ? row : this.#element(rows(), eqrel ? SPAN_WIDTH : columns.length, row, column);
      return `const ${this.#variable(variable)} = ${value};`;
    });
    const pause = `if (${row} > lo && meter.left-- <= 0) return ${row};`;
    if (scan.among) {
      const index = this.#scope.index(scan.among.index);
      const [group, at, end] = ["group", "at", "end"].map(this.#claim) as [string, string, string];
      const number = this.#element(this.#array(index, "Values", `${index}.values`), 1, at, 0);
      return {
        before: [`const ${group} = ${this.#expressions.group(scan.among.index, scan.among.args)};`],
        header: `let ${at} = ${index}.seek(${group}, lo), ${end} = ${index}.seek(${group}, hi); ${at} < ${end}; ${at}++`,
        binds: [`const ${row} = ${number};`, pause, ...binds],
      };
    }
    if (scan === this.#sliced) {
      const ahead = (scan.ahead ?? []).map(({ index, columns }) => {
        const prefetch = `${this.#scope.index(index)}.prefetch(${table()}, ${row}, ${this.#scope.columns(columns)})`;
        return `if ((${row} - lo) % ${BATCH} === 0) ${prefetch};`;
      });
      return {
        before: [],
        header: `let ${row} = lo; ${row} < hi; ${row}++`,
        binds: [pause, ...ahead, ...binds],
      };
    }
    const start = scan.delta ? `${table()}.deltaStart` : "0";
    const end = this.#claim("end");
    return {
      before: [`const ${end} = ${table()}.visible;`, `meter.left -= ${scan.delta ? `${end} - ${start}` : end};`],
      header: `let ${row} = ${start}; ${row} < ${end}; ${row}++`,
      binds,
    };
  }

  #lookup({ index: id, args, low, high, direction, binds }: Lookup): OpenLoop {
    const scope = this.#scope;
    const expressions = this.#expressions;
    const { values } = scope.plan.schedule.indexes[id]!;
    const index = scope.index(id);
    const [group, start, end, at] = ["group", "start", "end", "at"].map(this.#claim) as [
      string,
      string,
      string,
      string,
    ];
    const sweep = direction === "down" ? `${end} - 1; ${at} >= ${start}; ${at}--` : `${start}; ${at} < ${end}; ${at}++`;
    return {
      before: [
        `const ${group} = ${expressions.group(id, args)};`,
        `const ${start} = ${index}.${low ? `seek(${group}, ${expressions.limit(id, low)})` : `start(${group})`};`,
        `const ${end} = ${index}.${high ? `seekPast(${group}, ${start}, ${expressions.limit(id, high)})` : `end(${group})`};`,
        ...(direction ? [] : [`meter.left -= ${end} - ${start};`]),
      ],
      header: `let ${at} = ${sweep}${direction ? ", meter.left--" : ""}`,
      binds: binds.map(({ column, variable }) => {
        const offset = values.indexOf(column);
        const word = this.#element(this.#array(index, "Values", `${index}.values`), values.length, at, offset);
        return `const ${this.#variable(variable)} = ${offset === 0 ? expressions.rank(id, word) : word};`;
      }),
    };
  }

  /** The lines of a nested body, under a label if anything leaves it early. */
  #block(label: string, body: readonly Step[], place: Omit<Place, "skip">): string[] {
    let labelled = place.found !== undefined;
    const skip = (): string => {
      labelled = true;
      return `break ${label};`;
    };
    const lines = this.#list(body, { ...place, skip, leave: skip });
    return [labelled ? `${label}: {` : "{", ...indent(lines), "}"];
  }

  #exists({ negated, key, body }: Exists, place: Place): string[] {
    const [found, label] = [this.#claim("found"), this.#claim("search")];
    const search = [
      `let ${found} = false;`,
      ...this.#block(label, body, { found: [`${found} = true;`, `break ${label};`] }),
    ];
    const test = (result: string): string => `if (${negated ? "" : "!"}${result}) ${place.skip()}`;
    if (!key) return [...search, test(found)];
    const memo = this.#scope.own("searched", `${this.#scope.service("aggregation")}({ key: ${key.length} })`);
    const recall = `if (!${memo}.recall(${this.#scope.words(this.#expressions.list(key))})) {`;
    return [recall, ...indent([...search, `${memo}.settle(${found});`]), "}", test(`${memo}.found`)];
  }

  #fold({ aggregator, type, start, key, body, variable }: Fold, place: Place): string[] {
    const scope = this.#scope;
    const operator = aggregator === "sum" || aggregator === "mean" ? "add" : aggregator;
    const method =
      typeof operator === "object" ? scope.functor(operator.functor) : `${scope.service(type)}.${operator}`;
    const distinct = (body.at(-1) as Action).args.length - 1;
    const options = [
      `combine: ${type === "symbol" && typeof operator === "string" ? `${method}.bind(symbol)` : method}`,
      aggregator === "mean" ? "mean: true" : [],
      key ? `key: ${key.length}` : [],
      distinct > 0 ? `distinct: ${distinct}` : [],
    ];
    const fold = scope.own(
      typeof aggregator === "object" ? "fold" : aggregator,
      `${this.#scope.service("aggregation")}({ ${options.flat().join(", ")} })`,
    );
    const block = this.#block(this.#claim("fold"), body, { fold });
    const run = [
      `${fold}.start(${start ? this.#expressions.print(start) : ""});`,
      ...(block[0] === "{" && key ? block.slice(1, -1).map((line) => line.slice(2)) : block),
      `${fold}.finish();`,
    ];
    return [
      ...(key ? [`if (!${fold}.recall(${scope.words(this.#expressions.list(key))})) {`, ...indent(run), "}"] : run),
      ...(start ? [] : [`if (!${fold}.found) ${place.skip()}`]),
      ...(variablesUsed(this.#steps).includes(variable) ? [`const ${this.#variable(variable)} = ${fold}.value;`] : []),
    ];
  }
}
