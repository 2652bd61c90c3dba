// What people write out of habit from TypeScript, SQL and Prolog, and what Datalog has for it.
// Words are listed in lower case, and are recognised in any case.

/** Either Datalog's own spelling, which can replace the foreign one as it stands, or advice. */
export type Equivalent = { readonly spelling: string } | { readonly advice: string };

export type Forms = ReadonlyMap<string, Equivalent>;

/** Each row lists foreign forms, separated by spaces, and then what stands for them. */
function forms(spellings: readonly [string, string][], advice: readonly [string, string][] = []): Forms {
  return new Map<string, Equivalent>([
    ...spellings.flatMap(([list, spelling]) => list.split(" ").map((form) => [form, { spelling }] as const)),
    ...advice.flatMap(([list, advice]) => list.split(" ").map((form) => [form, { advice }] as const)),
  ]);
}

const ALTERNATIVES = "write an alternative for each case: (c = 1, x = a; c != 1, x = b)";
const AGGREGATE = "write an aggregate, such as n = count : { relation(x, _) }";

/** Where an item should start. */
export const ITEM_STARTS = forms(
  [["% --", "//"]],
  [
    ["?- :-", "to see a relation's rows, write .output name"],
    ["select", "write a rule, such as result(x) :- relation(x, _), and then .output result"],
    ["create interface class", "declare a relation with .decl name(column: symbol)"],
    ["insert", 'write a fact, such as name("a", 1).'],
    ["import include", 'write #include "file.dl"'],
    ["const let var", "for a constant, write #define NAME value"],
  ],
);

/** After the head of a clause. */
export const AFTER_HEADS = forms(
  [
    ["<- <-- := : = ← if where when", ":-"],
    [";", "."],
    ["&& and", ","],
  ],
  [["=> -> -->", "the conclusion comes first: head :- body."]],
);

/** In a body, outside the arguments of an atom or a functor. */
export const IN_CONDITIONS = forms(
  [
    ["&& and ∧", ","],
    ["|| or ∨", ";"],
    ["\\+ ¬", "!"],
    ["== === =:= := is", "="],
    ["!== <> \\= \\== =\\= ~= ≠", "!="],
    ["=< ≤", "<="],
    ["=> ≥", ">="],
  ],
  [
    ["&", 'write "," between conditions, or band between numbers'],
    ["|", 'write ";" between alternatives, or bor between numbers'],
    ["~", 'write "!" before a condition, or bnot before a number'],
    ["like ilike =~", 'write match("a.*", x) for a pattern, or contains("a", x)'],
    ["in", "write an atom, or alternatives: (x = 1; x = 2)"],
    ["not", 'write "!" before the condition: !relation(x), !(x = 1; x = 2)'],
    ["between", "write two comparisons: low <= x, x <= high"],
    ["where", 'write "," before each further condition'],
    ["->", ALTERNATIVES],
  ],
);

/** In the arguments of an atom or a functor, or the fields of a record. */
export const IN_ARGUMENTS = forms(
  [
    ["&& and", "land"],
    ["&", "band"],
    ["~", "bnot"],
  ],
  [
    ["|| or", "write alternatives in the body, as (x = 1; x = 2), or cat(a, b) to join symbols"],
    ["|", "a list is a record, [head, tail], and the bitwise or is bor"],
  ],
);

/** Anywhere in a term. */
export const OPERATORS = forms(
  [
    ["**", "^"],
    ["<<", "bshl"],
    [">>", "bshr"],
    [">>>", "bshru"],
    ["mod rem", "%"],
    ["div", "/"],
  ],
  [
    ["? ??", ALTERNATIVES],
    ["++ += -=", "a variable never changes, so name the new value: y = x + 1"],
  ],
);

/** Names that are called like a functor. */
export const FUNCTIONS = forms(
  [
    ["len length char_length", "strlen"],
    ["concat", "cat"],
    ["string str tostring", "to_string"],
    ["number int parseint tonumber", "to_number"],
    ["float parsefloat", "to_float"],
    ["least", "min"],
    ["greatest", "max"],
  ],
  [
    ["substring slice", "write substr(text, start, length), which counts from 0"],
    ["pow power", "write a ^ b"],
    ["abs", "write max(x, -x)"],
    ["cast", "write as(x, Type), or convert with to_number or to_string"],
    ["avg average", "write mean x : { relation(x) }"],
    ["findall bagof setof aggregate_all", AGGREGATE],
    ["exists", "an atom already asks whether a row exists: relation(x, _)"],
    ["forall", "derive the counterexamples in a relation of their own, and negate it"],
    ["if iif coalesce", ALTERNATIVES],
  ],
);

/** Words that come before the condition that they govern. */
export const PREFIXES = forms(
  [["not", "!"]],
  [
    ["if case", ALTERNATIVES],
    ["exists", "an atom already asks whether a row exists: relation(x, _)"],
    ["const let var", "a variable needs no declaration: x = 1"],
  ],
);
