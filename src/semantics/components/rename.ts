// Gives an item other names for its relations and types, wherever they are declared or used.
// A large program has every rule renamed several times, so the common nodes are shared if they do not
// change, and are otherwise built field by field, which is many times faster than a spread.
import type * as ast from "../../syntax/ast.js";

export interface Renaming {
  relation(name: string): string;
  /** It also renames the branches of ADTs. */
  type(name: string): string;
  /** Called for each item, attribute, literal and term that is visited. */
  count(): void;
}

/** What a component can hold and pass on to its instances. */
export type Member = Exclude<ast.FlatItem, ast.FunctorDeclaration | ast.Pragma>;

/** The same array, if no element changes. */
function mapShared<Node>(nodes: readonly Node[], rename: (node: Node) => Node): readonly Node[] {
  let copy: Node[] | undefined;
  for (let at = 0; at < nodes.length; at++) {
    const renamed = rename(nodes[at]!);
    if (renamed === nodes[at]) continue;
    copy ??= nodes.slice();
    copy[at] = renamed;
  }
  return copy ?? nodes;
}

export function renamer(to: Renaming): (member: Member) => Member {
  const named = <Node extends { readonly name: string }>(node: Node, name: string): Node =>
    name === node.name ? node : { ...node, name };
  const type = <Node extends { readonly name: string }>(node: Node): Node => named(node, to.type(node.name));
  const withArgs = <Node extends { readonly args: readonly ast.Term[] }>(node: Node): Node => {
    const args = mapShared(node.args, term);
    return args === node.args ? node : { ...node, args };
  };

  function atom(node: ast.Atom): ast.Atom {
    const { annotations, location } = node;
    const name = to.relation(node.name);
    const args = mapShared(node.args, term);
    if (name === node.name && args === node.args) return node;
    return annotations ? { ...node, name, args } : { kind: "atom", name, args, location };
  }

  function attribute(node: ast.Attribute): ast.Attribute {
    to.count();
    const renamed = type(node.type);
    return renamed === node.type ? node : { ...node, type: renamed };
  }

  function term(node: ast.Term): ast.Term {
    to.count();
    switch (node.kind) {
      case "record":
      case "intrinsic":
      case "call":
        return withArgs(node);
      case "branch":
        return withArgs(type(node));
      case "cast":
        return { kind: "cast", operand: term(node.operand), type: type(node.type), location: node.location };
      case "unary":
        return { kind: "unary", operator: node.operator, operand: term(node.operand), location: node.location };
      case "binary": {
        const { operator, location } = node;
        return { kind: "binary", operator, left: term(node.left), right: term(node.right), location };
      }
      case "aggregate":
        return aggregate(node);
      case "fold":
        return { ...aggregate(node), start: term(node.start) };
      default:
        return node;
    }
  }

  function aggregate<Node extends ast.Aggregate | ast.Fold>(node: Node): Node {
    return { ...node, ...(node.target && { target: term(node.target) }), body: mapShared(node.body, literal) };
  }

  function literal(node: ast.Literal): ast.Literal {
    to.count();
    const { location } = node;
    switch (node.kind) {
      case "atom":
        return atom(node);
      case "negation":
        return { kind: "negation", operand: literal(node.operand), location };
      case "constraint":
        return {
          kind: "constraint",
          operator: node.operator,
          left: term(node.left),
          right: term(node.right),
          location,
        };
      case "disjunction":
        return {
          kind: "disjunction",
          alternatives: node.alternatives.map((each) => mapShared(each, literal)),
          location,
        };
      case "truth":
        return node;
    }
  }

  function relation(node: ast.RelationDeclaration): ast.RelationDeclaration {
    const { qualifiers, choices, deltaOf, annotations, location } = node;
    const name = to.relation(node.name);
    const columns = mapShared(node.columns, attribute);
    if (deltaOf) return { ...node, name, deltaOf: named(deltaOf, to.relation(deltaOf.name)) };
    return annotations
      ? { ...node, name, columns }
      : { kind: "relation", name, columns, qualifiers, choices, location };
  }

  return (node) => {
    to.count();
    switch (node.kind) {
      case "clause":
        return withParts(node, mapShared(node.heads, atom), mapShared(node.body, literal));
      case "subsumption":
        return {
          ...node,
          dominated: atom(node.dominated),
          dominator: atom(node.dominator),
          body: node.body.map(literal),
        };
      case "directive":
        return { ...node, relation: to.relation(node.relation) };
      case "relation":
        return relation(node);
      case "subset-type":
        return { ...type(node), base: type(node.base) };
      case "union-type":
        return { ...type(node), members: node.members.map(type) };
      case "record-type":
        return { ...type(node), fields: node.fields.map(attribute) };
      case "adt-type":
        return {
          ...type(node),
          branches: node.branches.map((branch) => ({ ...type(branch), fields: branch.fields.map(attribute) })),
        };
      case "lattice":
        return {
          ...type(node),
          operations: node.operations.map((operation) => ({ ...operation, value: term(operation.value) })),
        };
    }
  };
}

export function withParts(clause: ast.Clause, heads: readonly ast.Atom[], body: readonly ast.Literal[]): ast.Clause {
  if (heads === clause.heads && body === clause.body) return clause;
  const { annotations, plans, location } = clause;
  return annotations || plans ? { ...clause, heads, body } : { kind: "clause", heads, body, location };
}
