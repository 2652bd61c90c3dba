// Checks and runs programs from text alone, and gives what came of it in forms that are easy to compare.
import { interpret } from "../../src/interpreter/interpret.js";
import { SouffleError } from "../../src/model/error.js";
import { hasDirective } from "../../src/model/schema.js";
import { plan } from "../../src/plan/plan.js";
import { Engine } from "../../src/runtime/evaluation/engine.js";
import { Values } from "../../src/runtime/values/values.js";
import { check } from "../../src/semantics/check.js";

export const checkText = (text, options = {}) => check({ name: "main.dl", text }, options);

export const lines = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join("\n");

export function diagnose(text, options = {}) {
  try {
    return checkText(text, options).warnings;
  } catch (error) {
    if (error instanceof SouffleError) return error.diagnostics;
    throw error;
  }
}

const messages = (wanted) => (text, options) =>
  diagnose(text, options).flatMap(({ severity, message }) => (severity === wanted ? message : []));

export const errors = messages("error");
export const warnings = messages("warning");

/** The rows of each output, sorted, each with spaces between its values. */
export async function evaluate(text, { functors, ...options } = {}) {
  const engine = new Engine(interpret(plan(checkText(text, options).program)), { functors });
  await engine.run();
  const values = new Values(engine.schema.types, engine);
  const show = (value) => (typeof value === "object" ? JSON.stringify(value) : value);
  const outputs = {};
  for (const [id, relation] of engine.schema.relations.entries()) {
    if (!hasDirective(relation, "output")) continue;
    const rows = [];
    for (const cursor = engine.output(id).select(); cursor.next(); ) {
      rows.push(relation.columns.map(({ type }, at) => show(values.decode(type, cursor.row[at]))).join(" "));
    }
    outputs[relation.name] = rows.sort();
  }
  return outputs;
}
