// The semi-naive versions of a stratum's rules. A rule's code is not looked at until one of its versions could derive
// something, which for most rules of a large program is late or never.
import type { RuleSchedule, StratumSchedule } from "../../model/schedule.js";
import type { Operation, RuleBuilder } from "../kernels/rule.js";
import type { Relation } from "../relations/relation.js";
import type { Table } from "../relations/table.js";
import { type Database, NO_DELTA } from "./database.js";
import { Intake } from "./intake.js";
import { Task } from "./task.js";

/** A rule with more atoms than this that change has one version, which reads all their rows. */
const MOST_VERSIONS = 64;

/** One rule, while its stratum runs. */
export class ActiveRule {
  readonly schedule: RuleSchedule;
  readonly db: Database;
  readonly tables: readonly Table[];
  readonly #stratum: ActiveStratum;
  readonly #number: number;
  #code: RuleBuilder | undefined;

  constructor(db: Database, stratum: ActiveStratum, number: number) {
    this.db = db;
    this.schedule = stratum.schedule.rules[number]!;
    this.tables = this.schedule.atoms.map((id) => db.relation(id).table);
    this.#stratum = stratum;
    this.#number = number;
  }

  get code(): RuleBuilder {
    this.#code ??= this.db.rule(this.db.executable.strata[this.#stratum.number]![this.#number]!);
    return this.#code;
  }

  /** The operations that may have failed for a row that nothing guards. */
  get suspects(): Operation[] {
    return this.#code?.operations.filter(({ isSuspect, kernels }) => isSuspect && kernels.length > 0) ?? [];
  }

  task(delta: number, recurs: boolean, { kernels }: Pick<RuleBuilder, "kernels"> = this.code): Task {
    const { number, schedule, own } = this.#stratum;
    const context = this.db.context(this.schedule, delta, own, schedule.ordered === true);
    const place = kernels === this.code.kernels ? ([number, this.#number, delta] as const) : undefined;
    return new Task(this.db, {
      kernels,
      context,
      recurs,
      place,
      intake: this.#stratum.intake(context.head),
      operations: this.code.operations,
    });
  }
}

/** A rule, with at most one atom restricted to its delta. */
export class RuleVersion {
  readonly rule: ActiveRule;
  task: Task | undefined = undefined;
  private readonly delta: number;
  /** It can derive nothing while the deltas of all these are empty. */
  private readonly triggers: readonly Table[];
  /** While one of these is all delta, another version derives all that this one would. */
  private readonly after: readonly Table[];
  private readonly recurs: boolean;

  constructor(rule: ActiveRule, triggers: readonly number[], after: readonly number[], recurs: boolean) {
    this.rule = rule;
    this.delta = triggers.length === 1 ? triggers[0]! : NO_DELTA;
    this.triggers = triggers.map((atom) => rule.tables[atom]!);
    this.after = after.map((atom) => rule.tables[atom]!);
    this.recurs = recurs;
  }

  /** Its task, if it could derive anything in this round. */
  start(): Task | undefined {
    const { triggers, after } = this;
    const { tables } = this.rule;
    let isTriggered = triggers.length === 0;
    for (let i = 0; i < triggers.length; i++) isTriggered ||= triggers[i]!.deltaStart < triggers[i]!.visible;
    if (!isTriggered) return undefined;
    for (let i = 0; i < tables.length; i++) if (tables[i]!.visible === 0) return undefined;
    for (let i = 0; i < after.length; i++) if (after[i]!.deltaStart === 0) return undefined;
    this.task ??= this.rule.task(this.delta, this.recurs);
    this.task.start();
    return this.task;
  }
}

export class ActiveStratum {
  readonly number: number;
  readonly schedule: StratumSchedule;
  readonly own: ReadonlySet<number>;
  readonly rules: readonly ActiveRule[];
  /** What runs once: the rules that read only earlier strata, or in a later run a version for each earlier atom. */
  readonly first: RuleVersion[] = [];
  /** The subsumptions. First new rows are tested against all, and then all against the new ones that are left. */
  readonly prunes: [RuleVersion[], RuleVersion[]] = [[], []];
  readonly rounds: RuleVersion[] = [];
  readonly #intakes = new Map<Table, Intake>();

  /** It `carriesOn` from the rows of an earlier run. Only the rules that are `wanted` run. */
  constructor(db: Database, number: number, carriesOn: boolean, wanted = (_: RuleSchedule): boolean => true) {
    this.number = number;
    this.schedule = db.executable.schedule.strata[number]!;
    this.own = new Set(this.schedule.relations);
    this.rules = this.schedule.rules.flatMap((rule, at) => (wanted(rule) ? new ActiveRule(db, this, at) : []));
    for (const rule of this.rules) {
      const { atoms, subsumes } = rule.schedule;
      const growing = [...atoms.keys()].filter((atom) => this.own.has(atoms[atom]!));
      const earlier = [...atoms.keys()].filter((atom) => !this.own.has(atoms[atom]!));
      if (carriesOn) this.first.push(...versionsOf(rule, earlier, false));
      else if (growing.length === 0) this.first.push(new RuleVersion(rule, [], [], false));
      for (const [at, version] of versionsOf(rule, growing, true).entries())
        (subsumes ? this.prunes[+(at > 0)]! : this.rounds).push(version);
    }
  }

  intake(head: Relation): Intake | undefined {
    const { table } = head;
    const isUnread = this.rounds.length === 0 && table.visible === 0 && !this.schedule.ordered;
    if (head === table && !this.#intakes.has(table)) this.#intakes.set(table, new Intake(table, isUnread));
    return this.#intakes.get(table);
  }

  /** Frees what its kernels remember. */
  release(): void {
    for (const intake of this.#intakes.values()) intake.release();
    for (const { task } of [this.first, ...this.prunes, this.rounds].flat()) task?.release();
  }
}

function versionsOf(rule: ActiveRule, atoms: readonly number[], recurs: boolean): RuleVersion[] {
  if (atoms.length > MOST_VERSIONS) return [new RuleVersion(rule, atoms, [], recurs)];
  return atoms.map((atom, at) => new RuleVersion(rule, [atom], atoms.slice(0, at), recurs));
}
