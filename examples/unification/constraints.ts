// Gives each expression of a small part of JavaScript a type term, with the equations that its use demands.
import { Node, type VariableDeclaration } from "ts-morph";
import { Argument, Equation, Shape } from "./facts.js";

export interface Constraints {
  /** The term for the type of the whole definition. */
  readonly root: number;
  readonly equations: readonly Equation[];
  readonly structure: readonly (Shape | Argument)[];
}

/** The type of both operands, where it is fixed, and of the result. */
const OPERATORS: readonly [operators: string[], operand: string | undefined, result: string][] = [
  [["+", "-", "*", "/", "%"], "number", "number"],
  [["<", "<=", ">", ">="], "number", "boolean"],
  [["&&", "||"], "boolean", "boolean"],
  [["===", "!=="], undefined, "boolean"],
];

export function constraintsOf(definition: VariableDeclaration): Constraints {
  const equations: Equation[] = [];
  const structure: (Shape | Argument)[] = [];
  let terms = 0;
  const unknown = (): number => terms++;

  function construct(name: string, ...args: number[]): number {
    const term = unknown();
    structure.push(new Shape(term, name), ...args.map((arg, position) => new Argument(term, position, arg)));
    return term;
  }

  function equate(term: number, ...others: number[]): number {
    for (const other of others) equations.push(new Equation(term, other));
    return term;
  }

  /** Several parameters are taken one at a time. */
  const arrow = (parameters: readonly number[], result: number): number =>
    parameters.reduceRight((to, from) => construct("function", from, to), result);

  function visit(node: Node, scope: ReadonlyMap<string, number>): number {
    const typeOf = (child: Node): number => visit(child, scope);
    if (Node.isNumericLiteral(node)) return construct("number");
    if (Node.isStringLiteral(node)) return construct("string");
    if (Node.isTrueLiteral(node) || Node.isFalseLiteral(node)) return construct("boolean");
    if (Node.isParenthesizedExpression(node)) return typeOf(node.getExpression());
    if (Node.isArrayLiteralExpression(node))
      return construct("list", equate(unknown(), ...node.getElements().map(typeOf)));
    if (Node.isIdentifier(node))
      return scope.get(node.getText()) ?? refuse(node, "is not a parameter, nor this definition");
    if (Node.isArrowFunction(node) && node.getParameters().length > 0) {
      const parameters = new Map(node.getParameters().map((parameter) => [parameter.getName(), unknown()]));
      return arrow([...parameters.values()], visit(node.getBody(), new Map([...scope, ...parameters])));
    }
    if (Node.isCallExpression(node) && node.getArguments().length > 0) {
      const result = unknown();
      equate(typeOf(node.getExpression()), arrow(node.getArguments().map(typeOf), result));
      return result;
    }
    if (Node.isConditionalExpression(node)) {
      equate(typeOf(node.getCondition()), construct("boolean"));
      return equate(typeOf(node.getWhenTrue()), typeOf(node.getWhenFalse()));
    }
    if (Node.isBinaryExpression(node)) {
      const operator = node.getOperatorToken();
      const [, operand, result] = OPERATORS.find(([texts]) => texts.includes(operator.getText())) ?? refuse(operator);
      equate(operand ? construct(operand) : unknown(), typeOf(node.getLeft()), typeOf(node.getRight()));
      return construct(result);
    }
    return refuse(node);
  }

  const root = unknown();
  const value = definition.getInitializer() ?? refuse(definition, "has no value");
  equate(root, visit(value, new Map([[definition.getName(), root]])));
  return { root, equations, structure };
}

function refuse(node: Node, reason = "is outside the language of this example"): never {
  throw new Error(`${node.getSourceFile().getFilePath()}:${node.getStartLineNumber()}: ${node.getText()} ${reason}`);
}
