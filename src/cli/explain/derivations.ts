// Builds the proof trees that Soufflé would show.
import type { ValueType } from "../../model/schema.js";
import type { Bindings, MeasuredRow, ProofFinder } from "../../provenance/proof-finder.js";
import { isPrimed } from "../../provenance/rewrite.js";
import { matchHead } from "../../provenance/search.js";
import { Spelling } from "../../provenance/spelling.js";
import type { Clause } from "../../provenance/trace.js";
import { formatFixed } from "../../runtime/operators/numerals.js";
import type { Store } from "../../runtime/values/store.js";
import type { Literal, Term } from "../../semantics/checked.js";
import { someTerm, variablesOf } from "../../semantics/terms.js";
import { leaf, type Tree } from "./trees.js";

export class Derivations {
  readonly spelling: Spelling;
  readonly #proofFinder: ProofFinder;
  /** The rows at which trees were cut off. A label is a position in this list. */
  readonly #subproofs: MeasuredRow[] = [];
  readonly #labels = new Map<string, number>();

  constructor(proofFinder: ProofFinder, store: Store) {
    const { schema } = proofFinder.plans.trace.program;
    this.#proofFinder = proofFinder;
    this.spelling = new Spelling(schema, store, { symbol: (text) => `"${text}"`, float: formatFixed });
  }

  subproof(label: number): MeasuredRow | undefined {
    return this.#subproofs[label];
  }

  /** Builds the tree depth first and from the left, which is the order in which Soufflé hands out labels. */
  tree(goal: MeasuredRow, depth: number): Tree {
    const top: Tree[] = [];
    const pending: [part: MeasuredRow | string, depth: number, siblings: Tree[]][] = [[goal, depth, top]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [part, room, siblings] = next;
      if (typeof part === "string" || part.height === 0 || room <= 1) {
        siblings.push(leaf(typeof part === "string" ? part : this.#leafText(part)));
        continue;
      }
      const { clause, bindings, premises } = this.#proofFinder.instance(part)!;
      const children: Tree[] = [];
      siblings.push({ text: this.spelling.fact(part.relation, part.row), rule: clause.number, children });
      for (const literal of shown(clause).reverse()) {
        const premise = literal.kind === "atom" && premises[clause.premises.indexOf(literal)];
        pending.push([premise || this.#literal(literal, clause, bindings), room - 1, children]);
      }
    }
    return top[0]!;
  }

  /** The bindings that make the head of a clause this row, as far as the head alone decides them. */
  matchHead({ rule }: Clause, row: Int32Array): Bindings | undefined {
    const { given, equations } = matchHead(rule.head.args);
    return this.#proofFinder.ask(new Map(given.map((name, i) => [name, row[i]!])), { body: equations })?.bindings;
  }

  /** The variables for which the user must pick values. */
  open({ rule, premises }: Clause, bindings: Bindings): { name: string; type: ValueType }[] {
    const names = new Set(variablesOf(premises.flatMap(({ args }) => args)));
    const open = [...names].filter((name) => !bindings.has(name) && !isPrimed(name));
    return open.map((name) => rule.variables.find((variable) => variable.name === name)!);
  }

  /** Each literal of a clause, marked by whether it holds under the bindings. */
  checkLiterals(clause: Clause, picked: Bindings): Tree[] {
    const proofFinder = this.#proofFinder;
    const literals = shown(clause);
    const definitions = clause.rule.body.filter((literal) => !literals.includes(literal));
    const bindings = proofFinder.ask(picked, { body: definitions })?.bindings ?? picked;
    return literals.map((literal) => {
      // Soufflé leaves out the arguments of a negation here.
      const negated = literal.kind === "negation" && `!${this.spelling.schema.relations[literal.relation]!.name}()`;
      const text = negated || this.#literal(literal, clause, bindings);
      return leaf(`${text} ${proofFinder.ask(bindings, { body: [literal] }) ? "✓" : "x"}`);
    });
  }

  /** Prints a rule in the layout that Soufflé uses. */
  rule({ rule }: Clause): string {
    const spell = (literal: Literal): string =>
      this.spelling.literal(literal, rule, new Map()).replace(/("(?:\\.|[^"\\])*")|(,) /g, "$1$2");
    return `${spell(rule.head)} :- \n   ${rule.body.map(spell).join(",\n   ")}.`;
  }

  #leafText(measuredRow: MeasuredRow): string {
    const { relation, row, height } = measuredRow;
    if (height === 0) return this.spelling.fact(relation, row);
    const key = `${relation}:${row.join()}`;
    if (!this.#labels.has(key)) this.#labels.set(key, this.#subproofs.push(measuredRow) - 1);
    return `subproof ${this.spelling.schema.relations[relation]!.name}(${this.#labels.get(key)})`;
  }

  /** Prints a literal with each term that the bindings decide replaced by its value. */
  #literal(literal: Literal, { rule }: Clause, bindings: Bindings): string {
    const evaluate = (term: Term, type: ValueType): Term => {
      const isKnown = !someTerm([term], (part) =>
        part.kind === "variable" ? !bindings.has(part.name) : part.kind === "wildcard",
      );
      const answer = isKnown && this.#proofFinder.ask(bindings, { body: [], terms: [term] });
      return answer ? { kind: "variable", name: this.spelling.value(type, answer.terms[0]!) } : term;
    };
    let evaluated = literal;
    if (literal.kind === "constraint") {
      // The type of a comparison does not tell a record from a number.
      const side = (term: Term): Term =>
        term.kind === "variable" || term.kind === "record" ? term : evaluate(term, literal.type);
      evaluated = { ...literal, left: side(literal.left), right: side(literal.right) };
    } else if ("relation" in literal) {
      const { columns } = this.spelling.schema.relations[literal.relation]!;
      evaluated = { ...literal, args: literal.args.map((arg, i) => evaluate(arg, columns[i]!.type)) };
    }
    return this.spelling.literal(evaluated, rule, bindings);
  }
}

/** The literals that a tree shows: atoms and negations, then the rest, less equations that only name a value. */
function shown({ rule, premises }: Clause): Literal[] {
  const matched = variablesOf(premises.flatMap(({ args }) => args));
  const isAlias = (literal: Literal): boolean => {
    if (literal.kind !== "constraint" || literal.comparison !== "=") return false;
    const names = [literal.left, literal.right].flatMap((side) => (side.kind === "variable" ? side.name : []));
    return names.length === 2 || names.some((name) => !matched.includes(name));
  };
  const rest = rule.body.filter((literal) => !("relation" in literal) && !isAlias(literal));
  return [...rule.body.filter((literal) => "relation" in literal), ...rest];
}
