// Definitions whose types are inferred. The last two have none.
export const identity = (x) => x;
export const compose = (f, g) => (x) => f(g(x));
export const twice = (f) => (x) => f(f(x));
export const substitute = (f, g, x) => f(x)(g(x));
export const both = (f, x, y) => [f(x), f(y)];
export const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
export const until = (done, step, x) => (done(x) ? x : until(done, step, step(x)));
export const confused = (x) => (x ? x + 1 : 0);
export const selfApply = (f) => f(f);
