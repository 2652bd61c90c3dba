// The intrinsic functors and constraints, once overloading is resolved. Each is paired with the
// type of its operands.

export type Operator =
  // Of one numeric type to the same type. `min` and `max` take symbols too; all but the first three take two operands.
  | "neg"
  | "bnot"
  | "lnot"
  | "add"
  | "sub"
  | "mul"
  | "div"
  | "mod"
  | "pow"
  | "band"
  | "bor"
  | "bxor"
  | "bshl"
  | "bshr"
  | "bshru"
  | "land"
  | "lor"
  | "lxor"
  | "min"
  | "max"
  // Conversions of any primitive. `as` and `ord` keep the bits, so they need no operator.
  | "to_number"
  | "to_unsigned"
  | "to_float"
  | "to_string"
  // Of symbols. `cat` takes any number of them.
  | "cat"
  | "strlen"
  | "substr";

/** `match` and `contains` take the pattern on the left, as they are written. */
export type Comparison = "=" | "!=" | "<" | "<=" | ">" | ">=" | "match" | "!match" | "contains" | "!contains";

export type Aggregator = "count" | "sum" | "min" | "max" | "mean";
