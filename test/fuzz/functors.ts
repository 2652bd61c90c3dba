// The functors that random programs call: their declarations, and the same functions in JavaScript and in C++.

export const FUNCTOR_DECLARATIONS = `.type mask <: number
.functor mix(a: number, b: number): number
.functor share(whole: number, parts: number): number
.functor bracket(text: symbol): symbol
.functor halve(x: float): float
.functor either(a: mask, b: mask): mask stateful
.functor both(a: mask, b: mask): mask stateful
.lattice mask<> { Bottom -> 0, Lub -> @either(_, _), Glb -> @both(_, _) }`;

export const FUNCTORS = {
  mix: (a, b) => (a ^ (b >> 1)) & 7,
  share(whole, parts) {
    if (parts === 0) throw new RangeError("no parts");
    return (whole / parts) | 0;
  },
  bracket: (text) => `<${text}>`,
  halve: (x) => Math.fround(x / 2),
  either: (a, b) => a | b,
  both: (a, b) => a & b,
};

export const FUNCTORS_IN_CPP = `#include <string>
extern "C" {
int mix(int a, int b) { return (a ^ (b >> 1)) & 7; }
int share(int whole, int parts) { return whole / parts; }
const char* bracket(const char* text) {
  static thread_local std::string result;
  result = "<" + std::string(text) + ">";
  return result.c_str();
}
float halve(float x) { return x / 2; }
int either(void*, void*, int a, int b) { return a | b; }
int both(void*, void*, int a, int b) { return a & b; }
}
`;
