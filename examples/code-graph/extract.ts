// Turns a TypeScript project into entities and edges. It records what is there, and leaves judging to the rules.
import { dirname, relative, sep } from "node:path";
import { Node, Project, type SourceFile, type StringLiteral, SyntaxKind, type Symbol as TsSymbol, ts } from "ts-morph";
import { Edge, Entity, type EntityKind, Import } from "./facts.js";

export function extractGraph(tsConfigFilePath: string): (Entity | Edge | Import)[] {
  const files = sourceFiles(tsConfigFilePath);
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
    for (const [node, kind] of entitiesIn(file)) {
      const id = addEntity(node, kind, nameOf(node));
      const owner = kind === "method" ? ids.get(node.getParentOrThrow()) : module;
      if (owner) facts.push(new Edge(owner, "contains", id));
    }
  }

  for (const [node, id] of ids) {
    for (const name of typesInSignature(node)) addEdges(id, "mentions", name.getSymbol());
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

/** The files that the tsconfig lists and those that they import. Packages are left unread: they take most of the time. */
function sourceFiles(tsConfigFilePath: string): Set<SourceFile> {
  const project = new Project({
    tsConfigFilePath,
    compilerOptions: { noLib: true, types: [] },
    skipFileDependencyResolution: true,
    resolutionHost: (host, options) => {
      const cache = ts.createModuleResolutionCache(dirname(tsConfigFilePath), (path) => path);
      return {
        resolveModuleNames: (names, from) =>
          names.map((name) => {
            const found = ts.resolveModuleName(name, from, options(), host, cache).resolvedModule;
            return found?.isExternalLibraryImport ? undefined : found;
          }),
      };
    },
  });
  const files = new Set(project.getSourceFiles());
  for (const file of files) for (const imported of file.getReferencedSourceFiles()) files.add(imported);
  return files;
}

/** Entities are classes, methods, and what a file declares at its top level. */
function entitiesIn(file: SourceFile): [Node, EntityKind][] {
  // In an object literal, a method that has no use for `this` is only a function.
  const needsClass = (method: Node): boolean =>
    !Node.isObjectLiteralExpression(method.getParent()) ||
    method.getFirstDescendant(Node.isThisExpression) !== undefined;
  const nodes: Record<Exclude<EntityKind, "module">, Node[]> = {
    class: [SyntaxKind.ClassDeclaration, SyntaxKind.ClassExpression].flatMap((kind) => file.getDescendantsOfKind(kind)),
    method: file.getDescendantsOfKind(SyntaxKind.MethodDeclaration).filter(needsClass),
    interface: file.getInterfaces(),
    type: file.getTypeAliases(),
    enum: file.getEnums(),
    namespace: file.getModules(),
    function: file.getFunctions(),
    variable: file.getVariableDeclarations(),
  };
  return Object.entries(nodes).flatMap(([kind, all]) =>
    all.map((node): [Node, EntityKind] => [node, kind as EntityKind]),
  );
}

/** The names of the types that a declaration shows to its users: those outside any function's body. */
function typesInSignature(declaration: Node): Node[] {
  if (Node.isSourceFile(declaration) || Node.isMethodDeclaration(declaration)) return [];
  const names: Node[] = [];
  declaration.forEachDescendant((node, traversal) => {
    if (Node.isBlock(node)) traversal.skip();
    else if (Node.isTypeReference(node)) names.push(node.getTypeName());
    else if (Node.isTypeQuery(node)) names.push(node.getExprName());
    else if (Node.isExpressionWithTypeArguments(node)) names.push(node.getExpression());
  });
  return names;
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
