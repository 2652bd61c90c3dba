import { expect, test } from "vitest";
import { evaluatorEnvironment } from "../../../src/backends/subprocess/environment.js";

test.each([
  ["--max-old-space-size=100  --max_semi_space_size=8", "--max-old-space-size=100 --max_semi_space_size=8"],
  ['--require "/a b/.pnp.cjs" -r ./b --import=file:///c', '--require "/a b/.pnp.cjs" --import=file:///c'],
  ['--title "x --require /y" "--loader=/a \\"b\\"" --import tsx', '"--loader=/a \\"b\\""'],
  ["--inspect=9229 --cpu-prof --input-type module --watch --require", ""],
])("of NODE_OPTIONS='%s' the evaluator takes '%s'", (NODE_OPTIONS, inherited) => {
  expect(evaluatorEnvironment({ NODE_OPTIONS }).NODE_OPTIONS).toBe(inherited);
});
