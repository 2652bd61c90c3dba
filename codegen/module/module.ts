// The generated module: declarations for people to read and import, then the kernels and their data.
import {
  type ImportDeclarationStructure,
  StructureKind,
  VariableDeclarationKind,
  type VariableStatementStructure,
} from "ts-morph";
import type { Diagnostic } from "../../src/model/error.js";
import type { Macros } from "../../src/model/macros.js";
import { MODULE_FORMAT } from "../../src/model/module.js";
import type { Plan } from "../../src/plan/plan.js";
import type { CheckedProgram } from "../../src/semantics/checked.js";
import { printStrata } from "../kernels/rule.js";
import { dataLiteral, LINE_WIDTH, lineComment, listLiteral, stringLiteral, templateLiteral } from "../literals.js";
import { moduleScope, type Scope } from "../names.js";
import { SIGNATURE } from "../output.js";
import { Declarations, DIRECTIONS } from "./declarations.js";
import { type Language, type Paragraph, printSourceFile, type Verbatim } from "./source-file.js";

/** All that shapes a module. None of it depends on the machine. */
export interface ModuleRules {
  /** The `.dl`, without its folder. */
  readonly file: string;
  readonly plan: Plan;
  /** The rules, with includes and macros expanded. */
  readonly text: string;
  readonly macros: Macros;
  /** What the checker warned of, for `open` to report. */
  readonly warnings: readonly Diagnostic[];
  /** What proofs are made from, if the module is to have them. */
  readonly checked?: CheckedProgram;
}

export function printModule(rules: ModuleRules, language: Language): string {
  const body = printSourceFile((verbatim) => paragraphs(rules, language, verbatim), language);
  return [
    `${SIGNATURE} from ${lineComment(rules.file)}. Edit that, not this.`,
    "// biome-ignore-all lint: generated",
    "/* eslint-disable */",
    "",
    body,
  ].join("\n");
}

function paragraphs(
  { file, plan, text, macros, warnings, checked }: ModuleRules,
  language: Language,
  verbatim: Verbatim,
): Paragraph[] {
  const scope = moduleScope();
  const declarations = new Declarations(plan.schema, scope, verbatim);
  const isImplemented = language !== "declarations";
  const strata = isImplemented ? printStrata(plan, language === "typescript") : undefined;
  const namesKernels = language === "typescript" && plan.queries.some((rules) => rules.length > 0);
  const strataName = scope.claim("strata");
  const intrinsics = strata?.usesIntrinsics ? ["intrinsics"] : [];
  const proofs = checked && isImplemented ? proofParts(checked, scope, verbatim) : undefined;
  const name = stringLiteral(file.replace(/\.dl$/, ""));
  const directions = DIRECTIONS.filter((direction) => declarations.classNames(direction).length > 0);

  const compiled = [
    `format: ${MODULE_FORMAT}`,
    `name: ${name}`,
    "text",
    `macros: ${dataLiteral(macros, "  ")}`,
    ...(warnings.length > 0 ? [`warnings: ${dataLiteral(warnings, "  ", 12)}`] : []),
    "schema",
    "schedule",
    strataName === "strata" ? strataName : `strata: ${strataName}`,
    ...intrinsics,
    ...(proofs ? [proofs.member] : []),
  ];
  const definition = [
    `name: ${name}`,
    ...DIRECTIONS.map((direction) => `${direction}s: ${listLiteral(declarations.classNames(direction), "  ")}`),
    "compiled",
  ];
  const object = (members: readonly string[]): string => verbatim(`{\n${members.map((m) => `  ${m},\n`).join("")}}`);

  // An import that nothing uses would fail `noUnusedLocals`.
  const values = [...(directions.length > 0 ? ["Fact", ...directions] : []), ...intrinsics, "Program"];
  const types = strata ? ["CompiledProgram", "KernelTypes"] : ["CompiledProgram"];
  return [
    [
      { kind: StructureKind.ImportDeclaration, isTypeOnly: true, namedImports: types, moduleSpecifier: "tsouffle" },
      { kind: StructureKind.ImportDeclaration, namedImports: values, moduleSpecifier: "tsouffle" },
      ...(proofs ? [proofs.import] : []),
    ],
    ...declarations.types(),
    ...declarations.classes(),
    declarations.functors(),
    declarations.shape(),
    [constant("text", verbatim(templateLiteral(text)))],
    namesKernels ? [`type Kernel = KernelTypes<${MODULE_FORMAT}>["Kernel"];`] : [],
    strata ? [constant(strataName, verbatim(strata.code), `KernelTypes<${MODULE_FORMAT}>["Rule"][][]`)] : [],
    ...(["schema", "schedule"] as const).map((part) =>
      isImplemented ? [constant(part, verbatim(dataLiteral(plan[part], "", 30)), "unknown")] : [],
    ),
    proofs ? [proofs.rules] : [],
    [
      {
        ...constant("compiled", object(compiled), "CompiledProgram<ProgramShape>"),
        docs: ["The compiled rules, for classes of your own: `new Program({ name, inputs, outputs, compiled })`."],
      },
      { kind: StructureKind.ExportAssignment, isExportEquals: false, expression: "compiled" },
    ],
    [
      {
        ...constant(
          "program",
          `new Program(${object(definition)})`,
          `Program<${verbatim(programTypeArguments(declarations))}>`,
        ),
        isExported: true,
        docs: ["The rules with this module's classes, ready for `runSouffle(program, …)` or `program.open()`."],
      },
    ],
  ];
}

/** Only such a module imports the code for proofs, so no other bundle holds it. */
function proofParts(
  checked: CheckedProgram,
  scope: Scope,
  verbatim: Verbatim,
): { import: ImportDeclarationStructure; rules: VariableStatementStructure; member: string } {
  const [provenance, rules] = [scope.claim("provenance"), scope.claim("rules")];
  return {
    import: {
      kind: StructureKind.ImportDeclaration,
      namedImports: [provenance],
      moduleSpecifier: "tsouffle/provenance",
    },
    rules: constant(rules, verbatim(dataLiteral(checked, "", 30)), "unknown"),
    member: `provenance: ${provenance}(${rules})`,
  };
}

function constant(name: string, initializer: string, type?: string): VariableStatementStructure {
  return {
    kind: StructureKind.VariableStatement,
    declarationKind: VariableDeclarationKind.Const,
    declarations: [{ name, initializer, ...(type !== undefined && { type }) }],
  };
}

/** Written out, as `isolatedDeclarations` asks. */
function programTypeArguments(declarations: Declarations): string {
  const unions = DIRECTIONS.map((direction) => declarations.classNames(direction).map((name) => `typeof ${name}`));
  const parts = [...unions.map((union) => union.join(" | ") || "never"), "ProgramShape"];
  if (`export const program: Program<${parts.join(", ")}> = new Program({`.length <= LINE_WIDTH) {
    return parts.join(", ");
  }
  const lines = parts.map((part) => (part.length < LINE_WIDTH - 3 ? part : `| ${part.replaceAll(" | ", "\n  | ")}`));
  return `\n  ${lines.join(",\n  ")}\n`;
}
