// Which component a name means, and what can be checked about a component before it is instantiated.
import type * as ast from "../../syntax/ast.js";
import type { Diagnostics } from "../../syntax/diagnostics.js";
import { correction } from "../../syntax/hints.js";
import { enforce } from "../../syntax/limits.js";
import { nameSpan } from "../../syntax/spans.js";
import { place } from "../declarations/namespace.js";

/** The program, or a component within it. */
export interface Scope {
  /** If two have the same name, this holds the first. */
  readonly components: ReadonlyMap<string, Template>;
  readonly definition?: ast.Component;
  readonly enclosing?: Scope;
}

export interface Template extends Scope {
  readonly definition: ast.Component;
  readonly enclosing: Scope;
}

/** The argument for each parameter of one component. */
export type Binding = ReadonlyMap<string, string>;

export const UNBOUND: Binding = new Map();

/** The scope of a program. Its components are checked, whether or not they are ever instantiated. */
export function declareComponents(program: ast.Program, diagnostics: Diagnostics): Scope {
  const templates: Template[] = [];
  const declare = (items: readonly ast.Item[], enclosing: Scope, into: Map<string, Template>): void => {
    for (const definition of items.filter((item) => item.kind === "component")) {
      const components = new Map<string, Template>();
      const template = { definition, enclosing, components };
      if (!into.has(definition.name)) into.set(definition.name, template);
      templates.push(template);
      declare(definition.items, template, components);
    }
  };
  const components = new Map<string, Template>();
  const global = { components };
  declare(program.items, global, components);

  checkClashes(program, diagnostics);
  checkInstances(program.items, global, diagnostics);
  for (const template of templates) {
    const { bases, items } = template.definition;
    for (const base of bases) checkReference(base, template.enclosing, template, diagnostics);
    checkInheritance(template, diagnostics);
    checkInstances(items, template, diagnostics);
  }
  return global;
}

/** Looks in the scope itself, then from each of its bases, and then in the scope around it. */
export function findComponent(name: string, from: Scope, binding: Binding): Template | undefined {
  const own = from.components.get(binding.get(name) ?? name);
  if (own) return own;
  const knownBases = new Map<Scope, Template[]>();
  const basesOf = (scope: Scope): Template[] => {
    const bases =
      knownBases.get(scope) ??
      (scope.definition?.bases ?? []).flatMap((base) => find(base.name, scope.enclosing!) ?? []);
    knownBases.set(scope, bases);
    return bases;
  };

  function find(written: string, start: Scope): Template | undefined {
    const seen = new Set<Scope>();
    const pending = [start];
    for (let scope = pending.pop(); scope; scope = pending.pop()) {
      if (seen.has(scope)) continue;
      seen.add(scope);
      const found = scope.components.get(binding.get(written) ?? written);
      if (found) return found;
      if (scope.enclosing) pending.push(scope.enclosing);
      for (const base of basesOf(scope).toReversed()) pending.push(base);
    }
    return undefined;
  }
  return find(name, from);
}

/** It is no error if an earlier error may have dropped the component. */
export function reportUnknown(name: string, span: ast.NodeLocation, from: Scope, diagnostics: Diagnostics): void {
  if (diagnostics.omissions.mayDefine(name)) return;
  const visible = (scope: Scope | undefined): string[] =>
    scope ? [...scope.components.keys(), ...visible(scope.enclosing)] : [];
  diagnostics.error(span, `component ${name} is not declared`, correction(name, span, visible(from)));
}

/** At the top level, types, relations, components and instances share one namespace. */
function checkClashes({ items }: ast.Program, diagnostics: Diagnostics): void {
  const owners = new Map<string, ast.Item>();
  for (const item of items)
    if ("name" in item && (item.kind === "relation" || item.kind.endsWith("-type"))) owners.set(item.name, item);
  const components = items.filter((item) => item.kind === "component");
  const instances = items.filter((item) => item.kind === "instance");
  for (const item of [...components, ...instances]) {
    const owner = owners.get(item.name);
    if (!owner) owners.set(item.name, item);
    else {
      const hint = `the other is at ${place(owner.location)}`;
      diagnostics.error(nameSpan(item), `${item.kind} ${item.name} has the name of another declaration`, hint);
    }
  }
}

function checkInstances(items: readonly ast.Item[], scope: Scope, diagnostics: Diagnostics): void {
  for (const item of items) if (item.kind === "instance") checkReference(item.component, scope, scope, diagnostics);
}

/** A parameter of the component that the reference is written `within` may stand for anything. */
function checkReference(reference: ast.ComponentType, from: Scope, within: Scope, diagnostics: Diagnostics): void {
  const { name, args, location } = reference;
  if (within.definition?.parameters.includes(name)) return;
  const parameters = findComponent(name, from, UNBOUND)?.definition.parameters;
  if (!parameters) reportUnknown(name, nameSpan(reference), from, diagnostics);
  else if (parameters.length !== args.length) {
    const hint = `it takes ${parameters.length}, not ${args.length}`;
    diagnostics.error(location, `wrong number of arguments for component ${name}`, hint);
  }
}

function checkInheritance(template: Template, diagnostics: Diagnostics): void {
  const { name, items } = template.definition;
  const location = nameSpan(template.definition);
  const ancestors = ancestorsOf(template);
  if (ancestors.has(template)) diagnostics.error(location, `component ${name} inherits from itself`);

  const overridden = overriddenBy(template.definition);
  if (overridden.size === 0) return;
  const overriddenAmong = (declared: readonly ast.Item[]): ast.RelationDeclaration[] =>
    declared.filter((item) => item.kind === "relation").filter((relation) => overridden.has(relation.name));
  for (const relation of overriddenAmong(items)) {
    diagnostics.error(location, `component ${name} overrides ${relation.name}, which it declares and does not inherit`);
  }
  for (const { definition } of ancestors) {
    for (const relation of overriddenAmong(definition.items)) {
      if (relation.qualifiers.includes("overridable")) continue;
      const hint = `declare it overridable in ${definition.name}`;
      diagnostics.error(location, `component ${name} overrides ${relation.name}, which is not overridable`, hint);
    }
  }
}

/** The bases, at any depth, that do not depend on the component's arguments. */
function ancestorsOf(template: Template): Set<Template> {
  const depths = new Map<Template, number>();
  const addBases = ({ definition, enclosing }: Template, depth: number): void => {
    enforce("componentDepth", depth, nameSpan(template.definition));
    for (const { name } of definition.bases) {
      const base = definition.parameters.includes(name) ? undefined : findComponent(name, enclosing, UNBOUND);
      if (base && !depths.has(base)) depths.set(base, depth + 1);
    }
  };
  addBases(template, 0);
  for (const [ancestor, depth] of depths) addBases(ancestor, depth);
  return new Set(depths.keys());
}

export function overriddenBy({ items }: ast.Component): Set<string> {
  return new Set(items.filter((item) => item.kind === "override").map(({ relation }) => relation));
}
