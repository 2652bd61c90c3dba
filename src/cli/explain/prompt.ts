// `-t explain`: Soufflé's prompt. Like Soufflé's, it gives prompts and remarks only to a terminal.
import { type FileHandle, open } from "node:fs/promises";
import { createInterface } from "node:readline";
import { isatty } from "node:tty";
import { messageOf } from "../../model/error.js";
import type { Schema, ValueType } from "../../model/schema.js";
import type { FinishedRun } from "../../provenance/explainer.js";
import { copyInputs, ProofFinder } from "../../provenance/proof-finder.js";
import { ProofPlans } from "../../provenance/proof-plans.js";
import { Spelling } from "../../provenance/spelling.js";
import type { Trace } from "../../provenance/trace.js";
import { bindFunctors } from "../../runtime/operators/functors.js";
import type { Store } from "../../runtime/values/store.js";
import type { AfterRun } from "../run.js";
import { print } from "../terminal.js";
import { CommandError, parseAtoms, readValue, type TypedAtom } from "./atoms.js";
import { Derivations } from "./derivations.js";
import { type Pattern, type Solution, solve } from "./query.js";
import { bytesOf, drawTree, leaf, printJson, type Tree } from "./trees.js";

const COMMANDS = {
  explain: ["<relation>(<value>, ...)", "Print a proof of least height."],
  explainnegation: ["<relation>(<value>, ...)", "Pick a rule and values, and see which literals fail."],
  subproof: ["<relation>(<label>)", "Print the part of a proof that was cut off."],
  query: ["<relation>(<value or variable>, ...), ...", "List solutions: ; gives the next, and . stops."],
  rule: ["<relation name> <rule number>", "Print a rule."],
  setdepth: ["<depth>", "Cut proofs off at this depth."],
  format: ["<json|proof>", "Choose how proofs are printed."],
  output: ["[<filename>]", "Write proofs to a file, or with no name print them again."],
  exit: ["", "Leave."],
} as const;

type Command = keyof typeof COMMANDS;
type ReadLine = () => Promise<string | undefined>;

export function promptFor(trace: Trace): AfterRun {
  return async (run, functors) => {
    const bound = bindFunctors(trace.program.schema, run.store, functors);
    const proofFinder = new ProofFinder(new ProofPlans(trace), run, copyInputs(trace, run), bound);
    // An input with `IO=stdin` may have used up stdin already.
    if (process.stdin.readableEnded) return;
    const reader = createInterface({ input: process.stdin, crlfDelay: Infinity });
    const lines = reader[Symbol.asyncIterator]();
    try {
      await new Prompt(proofFinder, run, async () => (await lines.next()).value?.trim()).readCommands();
    } finally {
      reader.close();
      process.stdin.destroy();
    }
  };
}

class Prompt {
  readonly #proofFinder: ProofFinder;
  readonly #trace: Trace;
  readonly #schema: Schema;
  readonly #store: Store;
  readonly #derivations: Derivations;
  readonly #readLine: ReadLine;
  #depth = 4;
  #json = false;
  #file: FileHandle | undefined;

  constructor(proofFinder: ProofFinder, { store }: FinishedRun, readLine: ReadLine) {
    this.#proofFinder = proofFinder;
    this.#trace = proofFinder.plans.trace;
    this.#schema = this.#trace.program.schema;
    this.#store = store;
    this.#derivations = new Derivations(proofFinder, store);
    this.#readLine = readLine;
  }

  async readCommands(): Promise<void> {
    await printIfTerminal("Explain is invoked.\n");
    for (;;) {
      const line = (await this.#ask("Enter command > ")) ?? "exit";
      const [command = "", argument = ""] = line.split(/\s+(.*)/s);
      if (/^(exit|quit|q)$/.test(command)) break;
      try {
        if (command !== "") await this.#execute(command, argument);
      } catch (error) {
        if (!(error instanceof CommandError)) throw error;
        await print(`${error.message}\n`);
      }
    }
    await this.#file?.close();
    await printIfTerminal("Exiting explain\n");
  }

  async #execute(command: string, argument: string): Promise<void> {
    switch (command) {
      case "explain":
        return this.#show(await this.#explain(oneAtom(command, argument)));
      case "explainnegation":
        return this.#explainNegation(oneAtom(command, argument));
      case "subproof": {
        const measuredRow = this.#derivations.subproof(Number(oneAtom(command, argument).args[0]));
        return this.#show(measuredRow ? this.#derivations.tree(measuredRow, this.#depth) : leaf("Subproof not found"));
      }
      case "query":
        return this.#query(parseAtoms(argument));
      case "rule": {
        const [, name, number] = /^(\S+)\s+(\d+)$/.exec(argument) ?? refuseWithUsage(command);
        const clauses = this.#trace.relations.get(this.#find(name!) ?? -1)?.clauses;
        const clause = clauses?.find((candidate) => candidate.number === Number(number));
        return printIfTerminal(`${clause ? this.#derivations.rule(clause) : "Rule not found"}\n`);
      }
      case "setdepth":
        if (argument === "") refuseWithUsage(command);
        if (!/^\d+$/.test(argument)) throw new CommandError(`<${argument}> is not a valid depth`);
        this.#depth = Number(argument);
        return printIfTerminal(`Depth is now ${this.#depth}\n`);
      case "format":
        if (argument !== "json" && argument !== "proof") refuseWithUsage(command);
        this.#json = argument === "json";
        return;
      case "output":
        return this.#redirect(argument);
      default: {
        const help = Object.entries(COMMANDS).map(([name, [usage, about]]) => `  ${name} ${usage}\n      ${about}`);
        throw new CommandError(`Commands:\n${help.join("\n")}`);
      }
    }
  }

  async #explain({ name, args }: TypedAtom): Promise<Tree> {
    const relation = this.#find(name);
    if (relation === undefined) return leaf("Relation not found");
    const measuredRow = await this.#proofFinder.measuredRow(relation, this.#row(relation, args));
    return measuredRow ? this.#derivations.tree(measuredRow, this.#depth) : leaf("Tuple not found");
  }

  async #explainNegation({ name, args }: TypedAtom): Promise<void> {
    const derivations = this.#derivations;
    const relation = this.#require(name);
    const row = this.#row(relation, args);
    const { clauses } = this.#trace.relations.get(relation)!;
    if (clauses.length === 0) return printIfTerminal("The tuple would be an input fact!\n");
    await printIfTerminal(clauses.map((clause) => `${clause.number}: ${derivations.rule(clause)}\n\n`).join(""));
    const number = Number(await this.#ask("Pick a rule number: "));
    if (this.#proofFinder.output(relation).has(row))
      return printIfTerminal("The tuple exists, cannot explain negation of it!\n");
    const clause = clauses.find((candidate) => candidate.number === number);
    if (!clause) throw new CommandError(`Pick one of the rules ${clauses.map((known) => known.number).join(", ")}`);
    const head = derivations.matchHead(clause, row);
    if (!head) return printIfTerminal("The variable bindings don't match, cannot explain!\n");
    const bindings = new Map(head);
    for (const { name, type } of derivations.open(clause, head)) {
      const value = await this.#ask(`Pick a value for ${name}: `);
      if (value === undefined) return;
      bindings.set(name, this.#value(type, value));
    }
    await this.#show({
      text: `${name}(${args.join()})`,
      rule: number,
      children: derivations.checkLiterals(clause, bindings),
    });
  }

  /** Soufflé looks one solution ahead, so as to end the last with a full stop. */
  async #query(atoms: readonly TypedAtom[]): Promise<void> {
    if (atoms.length === 0) refuseWithUsage("query");
    const patterns = atoms.map((atom) => this.#pattern(atom));
    const absent = atoms.find((_, i) => patterns[i]!.args.every(Number.isInteger) && solve([patterns[i]!]).next().done);
    if (absent) return print(`false.\nTuple ${absent.name}(${absent.args.join(", ")}) does not exist\n`);
    const spelling = new Spelling(this.#schema, this.#store, {
      symbol: String,
      float: (value) => String(Number(value.toPrecision(6))),
    });
    const spell = (solution: Solution): string =>
      [...solution]
        .sort(([a], [b]) => (a < b ? -1 : 1))
        .map(([name, { type, word }]) => `${name} = ${spelling.value(type, word)}`)
        .join(", ") || "true";
    let last: Solution | undefined;
    for (const solution of solve(patterns)) {
      if (last) {
        await print(bytesOf(`${spell(last)}\n`));
        if (!(await this.#wantsMore())) return;
      }
      last = solution;
    }
    await print(bytesOf(`${last ? spell(last) : "false"}.\n`));
  }

  async #wantsMore(): Promise<boolean> {
    for (;;) {
      const answer = (await this.#readLine()) ?? ";";
      if (answer === ";" || answer === ".") return answer === ";";
      await print("use ; to find next solution, use . to break from current query\n");
    }
  }

  async #redirect(path: string): Promise<void> {
    const refuse = (error: unknown): never => {
      throw new CommandError(`Cannot write to ${path}: ${messageOf(error)}`);
    };
    const file = path === "" ? undefined : await open(path, "w").catch(refuse);
    await this.#file?.close();
    this.#file = file;
  }

  async #show(tree: Tree): Promise<void> {
    for (const piece of this.#json ? printJson(tree, this.#rules()) : drawTree(tree)) {
      await (this.#file ? this.#file.writeFile(bytesOf(piece)) : print(bytesOf(piece)));
    }
  }

  #rules(): { number: number; text: string }[] {
    const nameOf = (id: number): string => this.#schema.relations[id]!.name;
    return [...this.#trace.relations]
      .sort(([a], [b]) => (nameOf(a) < nameOf(b) ? -1 : 1))
      .flatMap(([, { clauses }]) => clauses)
      .map((clause) => ({ number: clause.number, text: this.#derivations.rule(clause) }));
  }

  async #ask(question: string): Promise<string | undefined> {
    await printIfTerminal(question);
    return this.#readLine();
  }

  /** As in Soufflé, a relation that no output depends on is not there. */
  #find(name: string): number | undefined {
    return [...this.#trace.relations.keys()].find((id) => this.#schema.relations[id]!.name === name);
  }

  #require(name: string): number {
    const relation = this.#find(name);
    if (relation === undefined) throw new CommandError(`Relation <${name}> does not exist`);
    return relation;
  }

  #columns(relation: number, args: readonly string[]): Pattern["columns"] {
    const { name, columns } = this.#schema.relations[relation]!;
    if (args.length !== columns.length) throw new CommandError(`<${name}> has arity of ${columns.length}`);
    return columns;
  }

  #row(relation: number, args: readonly string[]): Int32Array {
    return Int32Array.from(this.#columns(relation, args), ({ type }, column) => this.#value(type, args[column]!));
  }

  #pattern({ name, args }: TypedAtom): Pattern {
    const relation = this.#require(name);
    const columns = this.#columns(relation, args);
    const read = (arg: string, column: number): string | number =>
      /^(?!nil$)[a-z_]\w*$/i.test(arg) ? arg : this.#value(columns[column]!.type, arg);
    return { columns, output: this.#proofFinder.output(relation), args: args.map(read) };
  }

  #value(type: ValueType, text: string): number {
    return readValue(this.#schema, this.#store, type, text);
  }
}

async function printIfTerminal(text: string): Promise<void> {
  if (isatty(0)) await print(text);
}

function refuseWithUsage(command: Command): never {
  throw new CommandError(`Usage: ${command} ${COMMANDS[command][0]}`);
}

function oneAtom(command: Command, argument: string): TypedAtom {
  const atoms = parseAtoms(argument);
  return atoms.length === 1 ? atoms[0]! : refuseWithUsage(command);
}
