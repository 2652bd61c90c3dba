// Builds the `Proof` and `Shortfall` objects that users get. A proof may be 100,000 steps deep and share most of them,
// so nothing here recurses to its full depth, or visits a step twice.
import type { Proof, ProofFact, ProofLiteral, ProofRule, Shortfall } from "../model/proof.js";
import type { Store } from "../runtime/values/store.js";
import { Values } from "../runtime/values/values.js";
import type { Literal, Rule } from "../semantics/checked.js";
import type { Attempt, Bindings, MeasuredRow, ProofFinder } from "./proof-finder.js";
import { isPrimed } from "./rewrite.js";
import { Spelling } from "./spelling.js";

/** A deeper branch is printed as a separate tree below, or the indentation alone would take quadratic space. */
const DEEPEST_INDENT = 24;

class Step implements Proof {
  readonly fact: ProofFact;
  readonly height: number;
  declare rule?: ProofRule;
  premises: readonly Step[] = [];
  conditions: readonly ProofLiteral[] = [];
  readonly #spell: () => string;

  constructor(fact: ProofFact, height: number, spell: () => string) {
    this.fact = fact;
    this.height = height;
    this.#spell = spell;
  }

  toString(): string {
    const lines: string[] = [];
    const shown = new Set<Step>();
    const roots = new Set<Step>([this]);
    for (const root of roots) {
      if (root !== this) lines.push("");
      root.#draw("", "", lines, shown, roots);
    }
    return lines.join("\n");
  }

  #draw(lead: string, indent: string, lines: string[], shown: Set<Step>, roots: Set<Step>): void {
    const { rule, premises, conditions } = this;
    const line = lead + this.#spell();
    if (!rule || shown.has(this)) {
      lines.push(rule ? `${line}  (see above)` : line);
    } else if (lead !== "" && (roots.has(this) || indent.length >= 3 * DEEPEST_INDENT)) {
      lines.push(`${line}  (see below)`);
      roots.add(this);
    } else {
      shown.add(this);
      lines.push(`${line}  by ${rule.file}:${rule.line}`);
      const parts = [...premises, ...conditions];
      for (const [i, part] of parts.entries()) {
        const [branch, trunk] = i === parts.length - 1 ? ["└─ ", "   "] : ["├─ ", "│  "];
        if (part instanceof Step) part.#draw(indent + branch, indent + trunk, lines, shown, roots);
        else lines.push(indent + branch + part.text);
      }
    }
  }
}

/** The proofs of one run, which share their steps. */
export class Proofs {
  readonly #proofFinder: ProofFinder;
  readonly #spelling: Spelling;
  readonly #values: Values;
  readonly #steps = new Map<string, Step>();

  constructor(proofFinder: ProofFinder, store: Store) {
    const { schema } = proofFinder.plans.trace.program;
    this.#proofFinder = proofFinder;
    this.#spelling = new Spelling(schema, store);
    this.#values = new Values(schema.types, store);
  }

  async explain(relation: number, row: Int32Array, signal: AbortSignal): Promise<Proof | undefined> {
    const measuredRow = await this.#proofFinder.measuredRow(relation, row, signal);
    try {
      return measuredRow && this.#prove(measuredRow);
    } catch (error) {
      // Some steps have been left without their premises.
      this.#steps.clear();
      throw error;
    }
  }

  explainMissing(relation: number, row: Int32Array): Shortfall[] | undefined {
    if (this.#proofFinder.output(relation).has(row)) return undefined;
    return this.#proofFinder.attempts(relation, row).map((attempt) => this.#shortfall(attempt));
  }

  #prove(goal: MeasuredRow): Step {
    const open: [Step, MeasuredRow][] = [];
    const stepOf = (measuredRow: MeasuredRow): Step => {
      const key = `${measuredRow.relation}:${measuredRow.row.join()}`;
      const known = this.#steps.get(key);
      if (known) return known;
      const step = stepFor(measuredRow, this.#spelling, this.#values);
      this.#steps.set(key, step);
      open.push([step, measuredRow]);
      return step;
    };
    const root = stepOf(goal);
    for (let next = open.pop(); next; next = open.pop()) {
      const [step, measuredRow] = next;
      const instance = this.#proofFinder.instance(measuredRow);
      if (!instance) continue;
      const { rule } = instance.clause;
      step.rule = describeRule(rule);
      step.premises = instance.premises.map(stepOf);
      step.conditions = rule.body.flatMap((literal) =>
        literal.kind === "atom" ? [] : this.#literal(literal, rule, instance.bindings),
      );
    }
    return root;
  }

  #shortfall({ clause: { rule }, bindings, failed: literal }: Attempt): Shortfall {
    const bound = rule.variables.filter(({ name }) => bindings.has(name) && !isPrimed(name));
    const failed = literal && this.#literal(literal, rule, bindings);
    const values = bound.map(({ name, type }) => `${name} = ${this.#spelling.value(type, bindings.get(name)!)}`);
    const outcome = failed ? `fails at ${failed.text}` : "holds, but the relation did not keep the row";
    const { file, line } = rule.location;
    const text = `${file}:${line}: ${rule.text}\n  ${outcome}${values.length > 0 ? `, with ${values.join(", ")}` : ""}`;
    const entries = bound.map(({ name, type }) => [name, this.#values.decode(type, bindings.get(name)!)]);
    const shortfall = { rule: describeRule(rule), ...(failed && { failed }), bindings: Object.fromEntries(entries) };
    return Object.defineProperty(shortfall, "toString", { value: () => text });
  }

  #literal(literal: Literal, rule: Rule, bindings: Bindings): ProofLiteral {
    return {
      kind: literal.kind === "range" ? "constraint" : literal.kind,
      ...("relation" in literal && { relation: this.#spelling.schema.relations[literal.relation]!.name }),
      text: this.#spelling.literal(literal, rule, bindings),
    };
  }
}

function describeRule({ text, location }: Rule): ProofRule {
  return { text, ...location };
}

/** Records are decoded when they are read, since each step of a proof about a list holds most of that list. */
function stepFor({ relation, row, height }: MeasuredRow, spelling: Spelling, values: Values): Step {
  const { name, columns } = spelling.schema.relations[relation]!;
  const decode = (): unknown[] => columns.map(({ type }, column) => values.decode(type, row[column]!));
  let decoded: unknown[] | undefined;
  const fact = columns.every(({ type }) => typeof type === "string")
    ? { relation: name, row: decode() }
    : {
        relation: name,
        get row() {
          decoded ??= decode();
          return decoded;
        },
      };
  return new Step(fact, height, () => spelling.fact(relation, row));
}
