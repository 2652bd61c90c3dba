// The syntax tree: a program as it was written, once includes and macros are resolved. Nothing is
// looked up or simplified here. A qualified name is one string, with its dots: `graph.edge`.
import type { Aggregator } from "../model/operators.js";
import type { Location } from "../model/schema.js";

export type { Location };

/** Where a node is written. The parser always gives a `Span`; a node that is built by hand needs only a start. */
export interface NodeLocation extends Location {
  /** The name that the node declares or refers to, if the node is more than that name. */
  readonly name?: Span;
  /** Each part of a qualified name: `graph` and `edge` in `graph.edge`. */
  readonly parts?: readonly Span[];
  /** Each of a component's parameters or arguments. */
  readonly args?: readonly Span[];
  /**
   * The text here does not spell the node, and so must not be edited as if it did. Some of the node
   * comes from a macro's body, and is located at the macro's use, or it follows a `#line`.
   */
  readonly generated?: true;
}

/** A stretch of one file. Its end is just after its last character. */
export interface Span extends NodeLocation {
  readonly endLine: number;
  readonly endColumn: number;
}

interface Located {
  /** From the node's first token to its last, without the annotations before it or the parentheses around it. */
  readonly location: NodeLocation;
}

interface Annotated extends Located {
  /** Absent if there are none. */
  readonly annotations?: readonly Annotation[];
}

/** A mention of a relation, type, column or component, where no larger node gives its position. */
export interface Name extends Located {
  readonly kind: "name";
  readonly name: string;
}

/** `/// text` before an item, or with `inner`, `//! text` inside one. Adjacent lines are one comment. */
export interface DocComment extends Located {
  readonly kind: "doc";
  readonly inner: boolean;
  readonly text: string;
}

/** `@[name input]` before an item, or with `inner`, `@![name input]` inside one. */
export interface Tag extends Located {
  readonly kind: "tag";
  readonly inner: boolean;
  readonly name: string;
  /** The tokens after the name, each as source text: `["=", '"text"']`, `["(", "x", ")"]` or none. */
  readonly input: readonly string[];
}

export type Annotation = DocComment | Tag;

// Terms

export interface Variable extends Located {
  readonly kind: "variable";
  readonly name: string;
}

/** `_` */
export interface Wildcard extends Located {
  readonly kind: "wildcard";
}

export interface NumberConstant extends Located {
  readonly kind: "number";
  /** As written, with its sign but without a `u`: `-12`, `0x1f`, `0b101`, `2.5`. An IPv4 address is in decimal. */
  readonly text: string;
  /** What the spelling demands. An `integer` takes whichever numeric type its context asks for. */
  readonly form: "integer" | "unsigned" | "float";
}

export interface StringConstant extends Located {
  readonly kind: "string";
  /** With its escapes decoded. */
  readonly value: string;
}

export interface Nil extends Located {
  readonly kind: "nil";
}

/** `autoinc()`, or the legacy `$`. */
export interface Autoinc extends Located {
  readonly kind: "autoinc";
}

/** `recursive_iteration_cnt()` */
export interface Iteration extends Located {
  readonly kind: "iteration";
}

/** `[a, b]` */
export interface RecordTerm extends Located {
  readonly kind: "record";
  readonly args: readonly Term[];
}

/** `$Name(a, b)` */
export interface BranchTerm extends Located {
  readonly kind: "branch";
  readonly name: string;
  readonly args: readonly Term[];
}

/** `as(operand, type)` */
export interface Cast extends Located {
  readonly kind: "cast";
  readonly operand: Term;
  readonly type: Name;
}

export type UnaryOperator = "-" | "bnot" | "lnot";

export interface Unary extends Located {
  readonly kind: "unary";
  readonly operator: UnaryOperator;
  readonly operand: Term;
}

export type BinaryOperator =
  | ("+" | "-" | "*" | "/" | "%" | "^")
  | ("band" | "bor" | "bxor" | "bshl" | "bshr" | "bshru")
  | ("land" | "lor" | "lxor");

export interface Binary extends Located {
  readonly kind: "binary";
  readonly operator: BinaryOperator;
  readonly left: Term;
  readonly right: Term;
}

export type IntrinsicName =
  | ("cat" | "ord" | "strlen" | "substr" | "range" | "min" | "max")
  | ("to_float" | "to_number" | "to_string" | "to_unsigned");

/** A built-in functor: `cat(a, b)`. The number of arguments is not checked yet. */
export interface Intrinsic extends Located {
  readonly kind: "intrinsic";
  readonly name: IntrinsicName;
  readonly args: readonly Term[];
}

/** A user's functor: `@name(a, b)`. */
export interface Call extends Located {
  readonly kind: "call";
  readonly name: string;
  readonly args: readonly Term[];
}

/** `sum target : { body }`. All but `count` have a target. */
export interface Aggregate extends Located {
  readonly kind: "aggregate";
  readonly aggregator: Aggregator;
  readonly target?: Term;
  readonly body: readonly Literal[];
}

/** A user's aggregate: `@@name target : start, { body }`. */
export interface Fold extends Located {
  readonly kind: "fold";
  readonly name: string;
  readonly target?: Term;
  readonly start: Term;
  readonly body: readonly Literal[];
}

export type Term =
  | (Variable | Wildcard | NumberConstant | StringConstant | Nil | Autoinc | Iteration)
  | (RecordTerm | BranchTerm | Cast | Unary | Binary | Intrinsic | Call | Aggregate | Fold);

// Literals

/** Only a head, after the first, has annotations. Those of the first belong to the clause. */
export interface Atom extends Annotated {
  readonly kind: "atom";
  readonly name: string;
  readonly args: readonly Term[];
}

/** `!operand`, of any literal: `!edge(x, y)`, `!match(p, s)`, `!(a(x); b(x))`. */
export interface Negation extends Located {
  readonly kind: "negation";
  readonly operand: Literal;
}

export type ConstraintOperator = "=" | "!=" | "<" | "<=" | ">" | ">=" | "match" | "contains";

/** `left < right`, or `match(left, right)`. */
export interface Constraint extends Located {
  readonly kind: "constraint";
  readonly operator: ConstraintOperator;
  readonly left: Term;
  readonly right: Term;
}

/** `true` or `false`. */
export interface Truth extends Located {
  readonly kind: "truth";
  readonly value: boolean;
}

/** `(a, b; c)`. Each alternative is a conjunction, and `(a, b)` has only one. */
export interface Disjunction extends Located {
  readonly kind: "disjunction";
  readonly alternatives: readonly (readonly Literal[])[];
}

export type Literal = Atom | Negation | Constraint | Truth | Disjunction;

// Clauses

/** One entry of `.plan version:(order)`. The order counts atoms from 1, as written. */
export interface Plan extends Located {
  readonly kind: "plan";
  readonly version: number;
  readonly order: readonly number[];
}

/** `heads :- body.`, or with one head and an empty body, a fact. */
export interface Clause extends Annotated {
  readonly kind: "clause";
  readonly heads: readonly Atom[];
  readonly body: readonly Literal[];
  readonly plans?: readonly Plan[];
}

/** `dominated <= dominator :- body.` */
export interface Subsumption extends Annotated {
  readonly kind: "subsumption";
  readonly dominated: Atom;
  readonly dominator: Atom;
  readonly body: readonly Literal[];
  readonly plans?: readonly Plan[];
}

// Declarations

/** A column, a field or a functor's parameter, whose name may be empty. */
export interface Attribute extends Annotated {
  readonly kind: "attribute";
  readonly name: string;
  readonly type: Name;
  /** `name: Type<>` */
  readonly lattice?: true;
}

/** `.type Name <: base`. The legacy `.type T`, `.symbol_type T` and `.number_type T` read as this. */
export interface SubsetType extends Annotated {
  readonly kind: "subset-type";
  readonly name: string;
  readonly base: Name;
}

/** `.type Name = A | B`, or with one member, an alias. */
export interface UnionType extends Annotated {
  readonly kind: "union-type";
  readonly name: string;
  readonly members: readonly Name[];
}

/** `.type Name = [field: Type]` */
export interface RecordType extends Annotated {
  readonly kind: "record-type";
  readonly name: string;
  readonly fields: readonly Attribute[];
}

export interface BranchDeclaration extends Annotated {
  readonly kind: "branch-declaration";
  readonly name: string;
  readonly fields: readonly Attribute[];
}

/** `.type Name = A { field: Type } | B {}` */
export interface AdtType extends Annotated {
  readonly kind: "adt-type";
  readonly name: string;
  readonly branches: readonly BranchDeclaration[];
}

export type TypeDeclaration = SubsetType | UnionType | RecordType | AdtType;

/** The legacy qualifiers `input`, `output` and `printsize` read as directives after the declaration. */
export type Qualifier =
  ("overridable" | "inline" | "no_inline" | "magic" | "no_magic") | ("brie" | "btree" | "btree_delete" | "eqrel");

/** One domain of `choice-domain a, (b, c)`. */
export interface ChoiceDomain extends Located {
  readonly kind: "choice-domain";
  readonly columns: readonly Name[];
}

/** `.decl name(columns) qualifiers`. Its span starts at its name. `.decl a, b(…)` reads as two of these. */
export interface RelationDeclaration extends Annotated {
  readonly kind: "relation";
  readonly name: string;
  readonly columns: readonly Attribute[];
  readonly qualifiers: readonly Qualifier[];
  readonly choices: readonly ChoiceDomain[];
  /** `.decl name = debug_delta(deltaOf)`, which lists no columns. */
  readonly deltaOf?: Name;
}

/** `.functor name(parameters): result` */
export interface FunctorDeclaration extends Annotated {
  readonly kind: "functor";
  readonly name: string;
  readonly parameters: readonly Attribute[];
  readonly result: Name;
  readonly stateful: boolean;
}

/** `Lub -> @lub(_, _)` */
export interface LatticeOperation extends Located {
  readonly kind: "lattice-operation";
  readonly name: "Bottom" | "Top" | "Lub" | "Glb" | "Leq";
  readonly value: Term;
}

/** `.lattice Type<> { operations }` */
export interface Lattice extends Annotated {
  readonly kind: "lattice";
  readonly name: string;
  readonly operations: readonly LatticeOperation[];
}

/** `key=value`. A value is text, however it was spelt. */
export interface Parameter extends Located {
  readonly kind: "parameter";
  readonly key: string;
  readonly value: string;
}

/** `.input relation(parameters)`. Its span starts at the relation. `.input a, b` reads as two of these. */
export interface Directive extends Annotated {
  readonly kind: "directive";
  readonly directive: "input" | "output" | "printsize" | "limitsize";
  readonly relation: string;
  readonly parameters: readonly Parameter[];
}

/** `.pragma "key" "value"`. A missing value is empty. */
export interface Pragma extends Annotated {
  readonly kind: "pragma";
  readonly key: string;
  readonly value: string;
}

// Components

/** `Name<A, B>` */
export interface ComponentType extends Located {
  readonly kind: "component-type";
  readonly name: string;
  readonly args: readonly string[];
}

/** `.comp Name<parameters> : bases { items }`. It holds no functor and no pragma. */
export interface Component extends Annotated {
  readonly kind: "component";
  readonly name: string;
  readonly parameters: readonly string[];
  readonly bases: readonly ComponentType[];
  readonly items: readonly Item[];
}

/** `.init name = Component<A, B>` */
export interface Instance extends Annotated {
  readonly kind: "instance";
  readonly name: string;
  readonly component: ComponentType;
}

/** `.override relation`, which only a component holds. */
export interface Override extends Annotated {
  readonly kind: "override";
  readonly relation: string;
}

/** What is left of a program once its components are instantiated. */
export type FlatItem =
  (Clause | Subsumption | Directive | Pragma) | (TypeDeclaration | RelationDeclaration | FunctorDeclaration | Lattice);

export type Item = FlatItem | Component | Instance | Override;

export interface Program<Of extends Item = Item> extends Located {
  readonly kind: "program";
  /** In written order. */
  readonly items: readonly Of[];
}

export type Node =
  | (Program | Item | Literal | Term | Annotation | Name)
  | (Plan | Attribute | BranchDeclaration | ChoiceDomain | LatticeOperation | Parameter | ComponentType);
