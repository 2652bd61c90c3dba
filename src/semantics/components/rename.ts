// A copy of an item with other names for its relations and types, wherever they are declared or used.
import type * as ast from "../../syntax/ast.js";

export interface Renaming {
  relation(name: string): string;
  /** It also renames the branches of ADTs. */
  type(name: string): string;
  /** Called for each item, attribute, literal and term that is copied. */
  count(): void;
}

/** What a component can hold and pass on to its instances. */
export type Member = Exclude<ast.FlatItem, ast.FunctorDeclaration | ast.Pragma>;

export function renamer(to: Renaming): (member: Member) => Member {
  const type = <Node extends { readonly name: string }>(node: Node): Node => ({ ...node, name: to.type(node.name) });
  const relation = <Node extends { readonly name: string }>(node: Node): Node => ({
    ...node,
    name: to.relation(node.name),
  });
  const atom = (node: ast.Atom): ast.Atom => ({ ...node, name: to.relation(node.name), args: node.args.map(term) });

  function attribute(node: ast.Attribute): ast.Attribute {
    to.count();
    return { ...node, type: type(node.type) };
  }

  function term(node: ast.Term): ast.Term {
    to.count();
    switch (node.kind) {
      case "record":
      case "intrinsic":
      case "call":
        return { ...node, args: node.args.map(term) };
      case "branch":
        return { ...type(node), args: node.args.map(term) };
      case "cast":
        return { ...node, operand: term(node.operand), type: type(node.type) };
      case "unary":
        return { ...node, operand: term(node.operand) };
      case "binary":
        return { ...node, left: term(node.left), right: term(node.right) };
      case "aggregate":
        return aggregate(node);
      case "fold":
        return { ...aggregate(node), start: term(node.start) };
      default:
        return node;
    }
  }

  function aggregate<Node extends ast.Aggregate | ast.Fold>(node: Node): Node {
    return { ...node, ...(node.target && { target: term(node.target) }), body: node.body.map(literal) };
  }

  function literal(node: ast.Literal): ast.Literal {
    to.count();
    switch (node.kind) {
      case "atom":
        return atom(node);
      case "negation":
        return { ...node, operand: literal(node.operand) };
      case "constraint":
        return { ...node, left: term(node.left), right: term(node.right) };
      case "disjunction":
        return { ...node, alternatives: node.alternatives.map((literals) => literals.map(literal)) };
      case "truth":
        return node;
    }
  }

  return (node) => {
    to.count();
    switch (node.kind) {
      case "clause":
        return { ...node, heads: node.heads.map(atom), body: node.body.map(literal) };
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
        return {
          ...relation(node),
          columns: node.columns.map(attribute),
          ...(node.deltaOf && { deltaOf: relation(node.deltaOf) }),
        };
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
