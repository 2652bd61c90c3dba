// What a module declares for its users: a type for each record and ADT, a Fact class for each input
// and output, and the types of the functors and of the schema.
import { type ClassDeclarationStructure, StructureKind, type TypeAliasDeclarationStructure } from "ts-morph";
import {
  type Branch,
  type CompositeType,
  type Field,
  hasDirective,
  type RelationSchema,
  type Schema,
  type ValueType,
} from "../../src/model/schema.js";
import { dataLiteral, docComment, LINE_WIDTH, memberName, stringLiteral } from "../literals.js";
import { fieldNames, parameterName, pascalCase, type Scope } from "../names.js";
import type { Paragraph, Verbatim } from "./source-file.js";

export const DIRECTIONS = ["input", "output"] as const;
export type Direction = (typeof DIRECTIONS)[number];

/** A member of an object type. */
interface Member {
  readonly code: string;
  readonly doc?: string | undefined;
}

export class Declarations {
  readonly #schema: Schema;
  readonly #verbatim: Verbatim;
  readonly #classNames: ReadonlyMap<RelationSchema, string>;
  readonly #typeNames: readonly string[];

  constructor(schema: Schema, scope: Scope, verbatim: Verbatim) {
    this.#schema = schema;
    this.#verbatim = verbatim;
    const visible = schema.relations.filter((relation) => DIRECTIONS.some((kind) => hasDirective(relation, kind)));
    this.#classNames = new Map(visible.map((relation) => [relation, scope.claim(pascalCase(relation.name))]));
    const classes = new Set(visible.map(({ name }) => pascalCase(name)));
    this.#typeNames = schema.types
      .map(({ name }) => pascalCase(name))
      .map((name) => scope.claim(classes.has(name) ? `${name}Type` : name));
  }

  classNames(direction: Direction): string[] {
    return this.#relations(direction).map((relation) => this.#classNames.get(relation)!);
  }

  types(): Paragraph[] {
    return this.#schema.types.map((type, index) => [
      this.#alias(this.#typeNames[index]!, this.#composite(type), type.doc),
    ]);
  }

  /** Decorators are called, since not every toolchain knows their syntax. */
  classes(): Paragraph[] {
    return [...this.#classNames].map(([relation, name]) => {
      const columns = relation.columns.map(({ type }) =>
        typeof type === "number" ? this.#schema.types[type]!.kind : type,
      );
      const decorators = DIRECTIONS.filter((direction) => hasDirective(relation, direction)).map((direction) => {
        const call = `${direction}(${stringLiteral(relation.name)}, `;
        return `${call}${this.#verbatim(dataLiteral({ columns }, "", call.length + name.length + 3))})(${name});`;
      });
      return [this.#class(relation, name), ...decorators];
    });
  }

  functors(): Paragraph {
    const members = this.#schema.functors.map(({ name, parameters, result, doc }) => ({
      code: `readonly ${memberName(name)}: (${this.#labelled(parameters)}) => ${this.#typeOf(result)};`,
      doc,
    }));
    const doc = "The functions that the rules call. Give them to `open` as `functors`.";
    return members.length === 0 ? [] : [this.#alias("Functors", objectType(members), doc)];
  }

  /** The schema as a type, to which `new Program` holds hand-written classes. */
  shape(): Paragraph {
    const members = DIRECTIONS.map((direction) => {
      const rows = this.#relations(direction).map(({ name, columns }) => ({
        code: `${memberName(name)}: [${this.#labelled(columns)}];`,
      }));
      return { code: `${direction}s: ${rows.length === 0 ? "object" : objectType(rows)};` };
    });
    if (this.#schema.functors.length > 0) members.push({ code: "functors: Functors;" });
    return [{ ...this.#alias("ProgramShape", objectType(members)), isExported: false }];
  }

  #relations(direction: Direction): RelationSchema[] {
    return this.#schema.relations.filter((relation) => hasDirective(relation, direction));
  }

  #alias(name: string, type: string, doc?: string): TypeAliasDeclarationStructure {
    return { kind: StructureKind.TypeAlias, isExported: true, docs: docsOf(doc), name, type: this.#verbatim(type) };
  }

  #class({ name: relation, columns, doc }: RelationSchema, name: string): ClassDeclarationStructure {
    const fields = fieldNames(columns.map(({ name }) => name));
    const properties = columns.map(({ type, doc }, at) => ({
      isReadonly: true,
      docs: docsOf(doc),
      name: fields[at]!,
      type: this.#typeOf(type),
    }));
    const isWide = `  constructor(${this.#labelled(columns)}) {`.length > LINE_WIDTH;
    const ctor = {
      parameters: properties.map(({ name, type }, at) => ({
        name: parameterName(name),
        type,
        ...(isWide && { leadingTrivia: "\n", trailingTrivia: at === fields.length - 1 ? "\n" : "" }),
      })),
      statements: ["super();", ...fields.map((field) => `this.${field} = ${parameterName(field)};`)],
    };
    return {
      kind: StructureKind.Class,
      isExported: true,
      docs: docsOf(doc),
      name,
      extends: `Fact<${stringLiteral(relation)}>`,
      properties,
      ctors: columns.length === 0 ? [] : [ctor],
    };
  }

  #typeOf(type: ValueType): string {
    if (typeof type === "number") return this.#typeNames[type]!;
    return type === "symbol" ? "string" : "number";
  }

  /** As parameters, or as the members of a tuple. */
  #labelled(columns: readonly Field[]): string {
    const names = fieldNames(columns.map(({ name }) => name));
    return columns.map(({ type }, at) => `${parameterName(names[at]!)}: ${this.#typeOf(type)}`).join(", ");
  }

  /** Fields keep their names here, since values carry them as keys. */
  #members(fields: readonly Field[]): Member[] {
    return fields.map(({ name, type, doc }) => ({ code: `readonly ${memberName(name)}: ${this.#typeOf(type)};`, doc }));
  }

  #composite(type: CompositeType): string {
    if (type.kind === "adt") return type.branches.map((branch) => `\n  | ${this.#branch(branch)}`).join("");
    if (type.fields.length === 0) return "{ readonly [field: string]: never } | null";
    return `${objectType(this.#members(type.fields))} | null`;
  }

  #branch({ name, fields, doc }: Branch): string {
    const members = [{ code: `readonly $: ${stringLiteral(name)};`, doc }, ...this.#members(fields)];
    const line = `{ ${members
      .map(({ code }) => code)
      .join(" ")
      .slice(0, -1)} }`;
    const fits = line.length <= LINE_WIDTH - 5 && members.every(({ doc }) => doc === undefined);
    return fits ? line : objectType(members).replaceAll("\n", "\n    ");
  }
}

function docsOf(doc: string | undefined): string[] {
  return doc?.trim() ? [docComment(doc)] : [];
}

function objectType(members: readonly Member[]): string {
  const lines = members.flatMap(({ code, doc }) => [...docsOf(doc).flatMap(docLines), ...code.split("\n")]);
  return `{\n${lines.map((line) => `  ${line}\n`).join("")}}`;
}

function docLines(doc: string): string[] {
  const lines = doc.split("\n");
  return lines.length === 1 ? [`/** ${doc} */`] : ["/**", ...lines.map((line) => ` * ${line}`.trimEnd()), " */"];
}
