// A program: a name, the classes that stand for its relations, and where its rules are.
import type { Backend, Explainable } from "../backends/backend.js";
import { InProcessBackend } from "../backends/in-process.js";
import { refuseOtherMacros } from "../backends/macros.js";
import { platform, type RulesRequest } from "../backends/platform/platform.js";
import { describe } from "../model/describe.js";
import { SouffleError } from "../model/error.js";
import { MODULE_FORMAT } from "../model/module.js";
import { checkMembers, type Expectation, isObject, isPath } from "../model/options.js";
import type { Schema } from "../model/schema.js";
import type { Functors } from "../runtime/operators/functors.js";
import type { Agreement, CompiledProgram, ProgramShape } from "./compiled.js";
import { type Direction, declarationsOf } from "./decorators.js";
import type { FactClass } from "./fact.js";
import { Handle } from "./handle.js";
import { type Layout, type Listing, layoutsOf, mismatchError } from "./layout.js";
import { type OpenOptions, type Settings, settingsOf } from "./options.js";
import { WarningReporter } from "./warnings.js";

/** What `new Program` takes. */
export interface ProgramDefinition<Inputs extends FactClass, Outputs extends FactClass, Shape extends ProgramShape> {
  /** Without a `source`, the rules are `<name>.dl` in `datalogDir`, or failing that the text inside `compiled`. */
  readonly name: string;
  readonly inputs?: readonly Inputs[] | undefined;
  readonly outputs?: readonly Outputs[] | undefined;
  /** The rules, wherever the program runs from: `new URL("./path.dl", import.meta.url)`, or `{ text }`. */
  readonly source?: URL | string | { readonly text: string } | undefined;
  /** The default export of a generated module. A class that disagrees with it is a compile error. */
  readonly compiled?: (CompiledProgram<Shape> & NoInfer<Agreement<Inputs, Outputs, Shape>>) | undefined;
}

type FunctorsOf<Shape> = Shape extends { readonly functors: infer Needed } ? Needed : Functors;

const CLASSES: Expectation = ["an array of Fact classes", Array.isArray];
const hasText = (value: unknown): boolean => isObject(value) && "text" in value && typeof value.text === "string";

const DEFINITION: Readonly<Record<keyof ProgramDefinition<never, never, never>, Expectation>> = {
  name: ["a string", (value) => typeof value === "string"],
  inputs: CLASSES,
  outputs: CLASSES,
  source: ["a path, a file URL or { text }", (value) => isPath(value) || hasText(value)],
  compiled: ["the default export of a generated module", (value) => hasText(value) && "format" in (value as object)],
};

/**
 * A Datalog program, with a class for each relation that facts pass through. It holds no facts: each `open` gives
 * a handle with its own.
 *
 * @example
 * ```ts
 * const Path = new Program({ name: "path", inputs: [Edge], outputs: [Reachable] });
 * ```
 */
export class Program<
  Inputs extends FactClass = never,
  Outputs extends FactClass = never,
  Shape extends ProgramShape = ProgramShape,
> {
  readonly name: string;
  readonly inputs: readonly Inputs[];
  readonly outputs: readonly Outputs[];
  readonly #source: RulesRequest["source"];
  readonly #module: CompiledProgram | undefined;
  readonly #listings: readonly Listing[];
  /** A module's schema is the same object at each `open`, so its classes are checked once. */
  readonly #layouts = new WeakMap<Schema, readonly Layout[]>();
  readonly #reporter = new WarningReporter();

  constructor(definition: ProgramDefinition<Inputs, Outputs, Shape>) {
    checkMembers("new Program", definition, DEFINITION);
    if (!definition.name) throw new SouffleError("INVALID_OPTION", "new Program needs a name.");
    this.name = definition.name;
    this.inputs = [...(definition.inputs ?? [])];
    this.outputs = [...(definition.outputs ?? [])];
    this.#source = definition.source;
    this.#module = definition.compiled;
    const problems: string[] = [];
    this.#listings = [...listingsOf(this.inputs, "input", problems), ...listingsOf(this.outputs, "output", problems)];
    if (problems.length > 0) throw mismatchError(problems);
  }

  /**
   * Reads the rules, checks the classes against them, and loads the starting facts. The handle must be closed.
   *
   * @example
   * ```ts
   * await using handle = await Path.open({ mode: "compiled" });
   * ```
   */
  async open(options: OpenOptions<FunctorsOf<Shape>> = {}): Promise<Handle<Inputs, Outputs>> {
    const settings = settingsOf(options);
    const { datalogDir, includeDirs, macros } = settings;
    const rules = { name: this.name, source: this.#source, module: this.#module, datalogDir, includeDirs, macros };
    const backend = await this.#openBackend(rules, settings);
    try {
      const layouts = this.#layouts.get(backend.schema) ?? layoutsOf(this.#listings, backend.schema);
      this.#layouts.set(backend.schema, layouts);
      const warnings = [
        ...((await platform.findWarnings?.(rules, layouts, backend.schema)) ?? []),
        ...backend.warnings,
      ];
      await this.#reporter.report(warnings, options.onWarning);
      return await Handle.open(this.name, backend, layouts, settings, warnings);
    } catch (error) {
      await backend.close().catch(() => {});
      throw error;
    }
  }

  async #openBackend(rules: RulesRequest, settings: Settings): Promise<Backend> {
    const module = this.#module;
    const { mode = module ? "compiled" : "interpreted" } = settings;
    if (mode === "interpreted") return platform.interpret(rules, settings);
    if (module) refuseOtherMacros(rules);
    const fits = module?.format === MODULE_FORMAT && (module.provenance !== undefined || !settings.provenance);
    const { provenance } = settings;
    const executable = await (fits
      ? platform.link(module as Explainable, provenance)
      : platform.compile(rules, provenance));
    return new InProcessBackend(executable, settings.functors);
  }
}

function listingsOf(classes: readonly FactClass[], direction: Direction, problems: string[]): Listing[] {
  return classes.flatMap((Class) => {
    const declarations = typeof Class === "function" ? declarationsOf(Class) : [];
    const [relation, ...others] = new Set(declarations.map((declaration) => declaration.relation));
    const listed = `The ${direction}s list ${describe(Class)}`;
    if (others.length > 0) {
      problems.push(`${listed}, whose decorators name both ${relation} and ${others[0]}. A class has one relation.`);
    } else if (!declarations.some((declaration) => declaration.direction === direction)) {
      problems.push(`${listed}, which is not a class with @${direction}(${JSON.stringify(relation) ?? "…"}).`);
    }
    return relation === undefined ? [] : [{ Class, direction, relation }];
  });
}

type Body<Inputs extends FactClass, Outputs extends FactClass, Result> = (
  handle: Handle<Inputs, Outputs>,
) => Result | PromiseLike<Result>;

/**
 * Opens a handle, awaits `body`, and closes the handle whatever happens. Returns what `body` returned.
 *
 * @example
 * ```ts
 * const routes = await runSouffle(Path, { mode: "interpreted" }, async (prog) => {
 *   prog.addFact(new Edge("a", "b"));
 *   await prog.run();
 *   return prog.getFacts(Reachable);
 * });
 * ```
 */
export function runSouffle<Inputs extends FactClass, Outputs extends FactClass, Shape extends ProgramShape, Result>(
  program: Program<Inputs, Outputs, Shape>,
  body: Body<Inputs, Outputs, Result>,
): Promise<Result>;
export function runSouffle<Inputs extends FactClass, Outputs extends FactClass, Shape extends ProgramShape, Result>(
  program: Program<Inputs, Outputs, Shape>,
  options: NoInfer<OpenOptions<FunctorsOf<Shape>>> | undefined,
  body: Body<Inputs, Outputs, Result>,
): Promise<Result>;
export async function runSouffle(program: Program<FactClass, FactClass>, ...rest: unknown[]): Promise<unknown> {
  const [options, body] = rest.length > 1 ? rest : [undefined, rest[0]];
  if (typeof program?.open !== "function" || typeof body !== "function") {
    throw new SouffleError("INVALID_OPTION", "runSouffle takes a Program, options if any, and a function.");
  }
  const handle = await program.open(options as OpenOptions | undefined);
  let result: unknown;
  try {
    result = await body(handle);
  } catch (error) {
    // The body's error is the one that explains what happened.
    await handle.close().catch(() => {});
    throw error;
  }
  await handle.close();
  return result;
}
