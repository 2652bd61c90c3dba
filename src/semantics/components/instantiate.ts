// Instantiates components. An instance gathers the members of its component, of that one's bases
// and of the instances inside them, and then puts its own name before every name that they declare.
// A name that they only use is left for an instance further out, or for the program.
import type * as ast from "../../syntax/ast.js";
import type { Diagnostics } from "../../syntax/diagnostics.js";
import { enforce, withinLimits } from "../../syntax/limits.js";
import { nameSpan } from "../../syntax/spans.js";
import { type Member, type Renaming, renamer, withParts } from "./rename.js";
import {
  type Binding,
  declareComponents,
  findComponent,
  overriddenBy,
  reportUnknown,
  type Scope,
  type Template,
  UNBOUND,
} from "./scopes.js";

/** The program's own items, and then those of its instances, which are left out if components have errors. */
export function expandComponents(program: ast.Program, diagnostics: Diagnostics): ast.Program<ast.FlatItem> {
  const own = program.items.filter(
    (item) => item.kind !== "component" && item.kind !== "instance" && item.kind !== "override",
  );
  const instantiated = withinLimits(diagnostics, () => {
    const errorsBefore = diagnostics.errorCount;
    const global = declareComponents(program, diagnostics);
    if (diagnostics.errorCount > errorsBefore) return undefined;
    const expansion = new Expansion(diagnostics);
    return program.items.flatMap((item) => (item.kind === "instance" ? expansion.topLevel(item, global) : []));
  });
  if (!instantiated) diagnostics.omissions.addUnknownText();
  return { ...program, items: [...own, ...(instantiated ?? [])] };
}

type Rule = ast.Clause | ast.Subsumption;

/** A component with its arguments, and how far it is from the top level. */
interface Application {
  readonly template: Template;
  readonly binding: Binding;
  readonly depth: number;
  readonly location: ast.Location;
}

class Expansion {
  readonly #diagnostics: Diagnostics;
  #instances = 0;
  #nodes = 0;
  /**
   * Rules whose head no instance has declared so far, in reverse order. As in Soufflé, each instance
   * that is completed later renames them too.
   */
  readonly #unresolved: Member[] = [];
  /** The relations and types that those rules name. An instance that declares none of them leaves the rules alone. */
  readonly #unresolvedNames = new Set<string>();

  constructor(diagnostics: Diagnostics) {
    this.#diagnostics = diagnostics;
  }

  topLevel(instance: ast.Instance, global: Scope): Member[] {
    return [...this.#instantiate(instance, global, UNBOUND, 0), ...this.#takeUnresolved()];
  }

  #instantiate(instance: ast.Instance, from: Scope, binding: Binding, depth: number): Member[] {
    const application = this.#apply(instance.component, from, binding, depth);
    if (!application) return [];
    const members: Member[] = [];
    this.#gather(application, new Set(), members);
    this.#checkInputs(members);

    const relations = new Map<string, string>();
    const types = new Map<string, string>();
    for (const member of members) {
      if (member.kind === "relation") relations.set(member.name, `${instance.name}.${member.name}`);
      else if (!isRule(member)) for (const name of declaredTypes(member)) types.set(name, `${instance.name}.${name}`);
    }
    if ([...relations.keys(), ...types.keys()].some((name) => this.#unresolvedNames.has(name))) {
      for (const rule of this.#takeUnresolved()) members.push(rule);
    }

    const isUnresolved = (member: Member): boolean => isRule(member) && !relations.has(headOf(member).name);
    const qualify = (selected: readonly Member[], used?: Set<string>): Member[] => {
      if (selected.length === 0) return [];
      const among = (qualified: ReadonlyMap<string, string>) => (written: string) => {
        const name = qualified.get(written) ?? written;
        used?.add(name);
        return name;
      };
      return selected.map(this.#renamer(among(relations), among(types), instance.location));
    };
    for (const rule of qualify(members.filter(isUnresolved), this.#unresolvedNames).reverse()) {
      this.#unresolved.push(rule);
    }
    return qualify(members.filter((member) => !isUnresolved(member)));
  }

  #takeUnresolved(): Member[] {
    this.#unresolvedNames.clear();
    return this.#unresolved.splice(0).reverse();
  }

  /** A component sees only its own parameters, and not those of the one around it. */
  #apply(reference: ast.ComponentType, from: Scope, outer: Binding, depth: number): Application | undefined {
    const { name, args, location } = reference;
    enforce("componentDepth", depth + 1, location);
    enforce("instances", ++this.#instances, location);
    const template = findComponent(name, from, outer);
    if (!template) {
      reportUnknown(outer.get(name) ?? name, nameSpan(reference), from, this.#diagnostics);
      this.#diagnostics.omissions.addUnknownText();
      return undefined;
    }
    // A component that was passed as an argument may be used without arguments of its own.
    const { parameters } = template.definition;
    const binding =
      parameters.length === args.length
        ? new Map(args.map((arg, at) => [parameters[at]!, outer.get(arg) ?? arg]))
        : outer;
    return { template, binding, depth: depth + 1, location };
  }

  /** Rules for the `overridden` relations are left out. */
  #gather({ template, binding, depth, location }: Application, overridden: ReadonlySet<string>, into: Member[]): void {
    const { definition, enclosing } = template;
    for (const item of definition.items) {
      if (item.kind !== "instance") continue;
      for (const member of this.#instantiate(item, template, binding, depth)) into.push(member);
    }
    const hidden = new Set([...overridden, ...overriddenBy(definition)]);
    for (const base of definition.bases) {
      const application = this.#apply(base, enclosing, binding, depth);
      if (application) this.#gather(application, hidden, into);
    }

    const bind = this.#renamer(
      (name) => name,
      (name) => binding.get(name) ?? name,
      location,
    );
    const isOverridden = (member: Member): boolean =>
      overridden.size > 0 && isRule(member) && overridden.has(headOf(member).name.split(".", 1)[0]!);
    for (const item of definition.items) {
      if (!isMember(item)) continue;
      for (const member of byHead(item)) if (!isOverridden(member)) into.push(bind(member));
    }
  }

  #renamer(relation: Renaming["relation"], type: Renaming["type"], location: ast.Location): (member: Member) => Member {
    return renamer({ relation, type, count: () => enforce("componentNodes", ++this.#nodes, location) });
  }

  #checkInputs(members: readonly Member[]): void {
    const firsts = new Map<string, ast.Directive>();
    for (const directive of members.filter((member) => member.kind === "directive")) {
      const first = firsts.get(directive.relation);
      if (!first) firsts.set(directive.relation, directive);
      else if (first.directive === "input" && directive.directive === "input") {
        this.#diagnostics.error(directive.location, `${directive.relation} has .input twice in one instance`);
      }
    }
  }
}

const NOT_MEMBERS: ReadonlySet<ast.Item["kind"]> = new Set(["component", "instance", "override", "functor", "pragma"]);

function isMember(item: ast.Item): item is Member {
  return !NOT_MEMBERS.has(item.kind);
}

/** One clause for each head, since each head may be overridden, or belong to an instance further out. */
function byHead(member: Member): Member[] {
  if (member.kind !== "clause" || member.heads.length === 1) return [member];
  return member.heads.map((head) => withParts(member, [head], member.body));
}

function isRule(member: Member): member is Rule {
  return member.kind === "clause" || member.kind === "subsumption";
}

function headOf(rule: Rule): ast.Atom {
  return rule.kind === "clause" ? rule.heads[0]! : rule.dominated;
}

function declaredTypes(member: Member): string[] {
  if (member.kind === "adt-type") return [member.name, ...member.branches.map(({ name }) => name)];
  return member.kind === "subset-type" || member.kind === "union-type" || member.kind === "record-type"
    ? [member.name]
    : [];
}
