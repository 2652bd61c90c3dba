// Turns a TypeScript project into entities and edges. It records what is there, and leaves judging to the rules.
import { dirname, relative, sep } from "node:path";
import { Node, Project, type SourceFile, type StringLiteral, SyntaxKind, type Symbol as TsSymbol } from "ts-morph";
import { Edge, Entity, type EntityKind, Import } from "./facts.js";

const DECLARATIONS: Partial<Record<SyntaxKind, EntityKind>> = {
  [SyntaxKind.ClassDeclaration]: "class",
  [SyntaxKind.InterfaceDeclaration]: "interface",
  [SyntaxKind.TypeAliasDeclaration]: "type",
  [SyntaxKind.EnumDeclaration]: "enum",
  [SyntaxKind.ModuleDeclaration]: "namespace",
  [SyntaxKind.FunctionDeclaration]: "function",
  [SyntaxKind.VariableDeclaration]: "variable",
};

export function extractGraph(tsConfigFilePath: string): (Entity | Edge | Import)[] {
  const files = new Project({ tsConfigFilePath }).getSourceFiles();
  const pathOf = (file: SourceFile): string =>
    relative(dirname(tsConfigFilePath), file.getFilePath()).replaceAll(sep, "/");
  const facts: (Entity | Edge | Import)[] = [];
  const ids = new Map<Node, string>();

  function addEntity(node: Node, kind: EntityKind, name: string): string {
    const path = pathOf(node.getSourceFile());
    const id = kind === "module" ? path : `${path}#${node.getStart()}`;
    ids.set(node, id);
    facts.push(new Entity(id, kind, name, path, node.getStartLineNumber()));
    return id;
  }

  /** Adds an edge to each declaration of the symbol that is in the project, looking through re-exports. */
  function addEdges(from: string, kind: Edge["kind"], symbol: TsSymbol | undefined): void {
    for (const declaration of (symbol?.getAliasedSymbol() ?? symbol)?.getDeclarations() ?? []) {
      const to = ids.get(declaration);
      if (to) facts.push(new Edge(from, kind, to));
    }
  }

  for (const file of files) {
    const module = addEntity(file, "module", file.getBaseName());
    file.forEachDescendant((node) => {
      const kind = kindOf(node);
      if (!kind) return;
      const id = addEntity(node, kind, nameOf(node));
      const owner = kind === "method" ? ids.get(node.getParentOrThrow()) : module;
      if (owner) facts.push(new Edge(owner, "contains", id));
    });
  }

  for (const [node, id] of ids) {
    if (!Node.isHeritageClauseable(node)) continue;
    for (const clause of node.getHeritageClauses()) {
      const kind = clause.getToken() === SyntaxKind.ExtendsKeyword ? "extends" : "implements";
      for (const type of clause.getTypeNodes()) addEdges(id, kind, type.getExpression().getSymbol());
    }
  }

  for (const file of files) {
    const path = pathOf(file);
    for (const symbol of file.getExportSymbols()) addEdges(path, "exports", symbol);
    for (const specifier of file.getImportStringLiterals()) {
      const target = specifier
        .getSymbol()
        ?.getDeclarations()
        .map((node) => ids.get(node))
        .find(Boolean);
      facts.push(
        new Import(path, specifier.getStartLineNumber(), target ?? specifier.getLiteralValue(), whenOf(specifier)),
      );
      for (const name of importedNames(specifier)) addEdges(path, "uses", name.getSymbol());
    }
  }
  return facts;
}

/** Entities are classes, methods, and what a file declares at its top level. */
function kindOf(node: Node): EntityKind | undefined {
  if (Node.isClassLikeDeclarationBase(node)) return "class";
  if (Node.isMethodDeclaration(node)) {
    // In an object literal, one that has no use for `this` is only a function.
    const needsOwner = (): boolean => node.getFirstDescendantByKind(SyntaxKind.ThisKeyword) !== undefined;
    return !Node.isObjectLiteralExpression(node.getParent()) || needsOwner() ? "method" : undefined;
  }
  const statement = Node.isVariableDeclaration(node) ? node.getVariableStatement() : node;
  return Node.isSourceFile(statement?.getParent()) ? DECLARATIONS[node.getKind()] : undefined;
}

/** As in JavaScript, a class expression takes the name of what it is assigned to. */
function nameOf(node: Node): string {
  const parent = node.getParent();
  if (Node.hasName(node)) return node.getName();
  return Node.isClassExpression(node) && parent && Node.hasName(parent) ? parent.getName() : "";
}

function whenOf(specifier: StringLiteral): Import["when"] {
  const parent = specifier.getParent();
  if (Node.isCallExpression(parent)) return "call";
  const typeOnly =
    Node.isImportDeclaration(parent) || Node.isExportDeclaration(parent)
      ? parent.isTypeOnly()
      : Node.isLiteralTypeNode(parent);
  return typeOnly ? "types" : "load";
}

/** Nodes whose symbols are what an import takes. The specifier itself stands for the whole module. */
function importedNames(specifier: StringLiteral): Node[] {
  const parent = specifier.getParent();
  if (Node.isExportDeclaration(parent)) return [];
  if (!Node.isImportDeclaration(parent)) return [specifier];
  const named = parent.getNamedImports().map((name) => name.getAliasNode() ?? name.getNameNode());
  return [parent.getDefaultImport(), parent.getNamespaceImport(), ...named].filter((node) => node !== undefined);
}
