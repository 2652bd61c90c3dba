import type { Node } from "./ast.js";

/**
 * Visits a node and all that is inside it, each node before its children and in written order. Where
 * `visit` returns `false`, the node's children are passed over.
 *
 * @example
 * ```ts
 * const used = new Set<string>();
 * walk(parse("path(x, y) :- edge(x, y)."), (node) => {
 *   if (node.kind === "atom") used.add(node.name);
 * });
 * ```
 */
export function walk(root: Node, visit: (node: Node, parent: Node | undefined) => unknown): void {
  const pending: [node: Node, parent?: Node][] = [[root]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, parent] = next;
    if (visit(node, parent) === false) continue;
    const annotations = ("annotations" in node && node.annotations) || [];
    for (const child of [...annotations, ...partsOf(node)].reverse()) if (child) pending.push([child, node]);
  }
}

function partsOf(node: Node): readonly (Node | undefined)[] {
  switch (node.kind) {
    case "program":
      return node.items;
    case "component":
      return [...node.bases, ...node.items];
    case "instance":
      return [node.component];
    case "clause":
      return [...node.heads, ...node.body, ...(node.plans ?? [])];
    case "subsumption":
      return [node.dominated, node.dominator, ...node.body, ...(node.plans ?? [])];
    case "relation":
      return [node.deltaOf, ...node.columns, ...node.choices];
    case "choice-domain":
      return node.columns;
    case "attribute":
      return [node.type];
    case "subset-type":
      return [node.base];
    case "union-type":
      return node.members;
    case "adt-type":
      return node.branches;
    case "record-type":
    case "branch-declaration":
      return node.fields;
    case "functor":
      return [...node.parameters, node.result];
    case "lattice":
      return node.operations;
    case "lattice-operation":
      return [node.value];
    case "directive":
      return node.parameters;
    case "disjunction":
      return node.alternatives.flat();
    case "atom":
    case "record":
    case "branch":
    case "intrinsic":
    case "call":
      return node.args;
    case "negation":
    case "unary":
      return [node.operand];
    case "cast":
      return [node.operand, node.type];
    case "constraint":
    case "binary":
      return [node.left, node.right];
    case "aggregate":
      return [node.target, ...node.body];
    case "fold":
      return [node.target, node.start, ...node.body];
    case "variable":
    case "wildcard":
    case "number":
    case "string":
    case "nil":
    case "autoinc":
    case "iteration":
    case "truth":
    case "name":
    case "doc":
    case "tag":
    case "plan":
    case "parameter":
    case "pragma":
    case "override":
    case "component-type":
      return [];
  }
}
