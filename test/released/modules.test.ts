// The modules in fixtures/modules, which the first release generated. They stand for those that users have committed.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import { Project } from "../codegen/project.js";
import { root } from "../examples/example.js";

const frozen = (name) => readFileSync(join(root, "fixtures/modules", name), "utf8");

test.each([
  ["format-1.ts", "79fd2d426a2a8012efbb2735808078f18a740b71eeb356c5c201e158a1607cf3"],
  ["format-1-proofs.ts", "0391a031c43cd2ba962dd050720926b2801de62d67a639298518a5ba60fde575"],
])("%s is byte for byte as it was generated", (name, digest) => {
  expect(createHash("sha256").update(frozen(name)).digest("hex")).toBe(digest);
});

/** A module of a format that no release has. Any use of the parts that depend on the format throws. */
function foreign(code) {
  const revoked = "((it) => (it.revoke(), it.proxy))(Proxy.revocable({}, {}))";
  return code
    .replace("format: 1,", "format: 0,")
    .replaceAll("KernelTypes<1>", "KernelTypes<0>")
    .replaceAll("(db: Database): Kernel[] {", "$& db.longGone();")
    .replace(/^const (schema|schedule|rules): unknown = /gm, `$&${revoked} ?? `);
}

const MAIN = `
import { type Fact, Program, runSouffle } from "tsouffle";
import payments, * as money from "./money.js";
import * as roads from "./roads.js";

const rows = (facts: Fact[]) => facts.map((fact) => JSON.stringify(Object.values(fact))).sort().join(" ");
const upper = (text: string) => text.toUpperCase();

async function travel(mode: "compiled" | "interpreted") {
  const functors: roads.Functors = { shout: upper };
  return runSouffle(roads.program, { mode, functors, provenance: false }, async (handle) => {
    const given = [["a", "b", 1], ["b", "c", 2], ["a", "c", 5], ["d", "e", 9]] as const;
    handle.addFacts(given.map(([from, to, length]) => new roads.Road(from, to, length)));
    await handle.run();
    return roads.program.outputs.map((Class) => rows(handle.getFacts(Class))).join("\\n");
  });
}

async function audit(mode: "compiled" | "interpreted") {
  // Proofs name the module's own file, whatever the program is called.
  const { inputs, outputs } = money.program;
  const program = new Program({ name: "audit", inputs, outputs, compiled: payments });
  return runSouffle(program, { mode, functors: { label: upper }, provenance: true }, async (handle) => {
    const paid = [["al", 7, "EUR"], ["bo", 5, "EUR"], ["bo", 9, "USD"], ["cy", 3, "EUR"]] as const;
    handle.addFacts(paid.map(([payer, amount, currency]) => new money.Payment(payer, { amount, currency })));
    handle.addFact(new money.Alias("al", "bo"));
    await handle.run();
    const proof = (await handle.explain(handle.getFacts(money.Flagged)[0]!))!;
    const [shortfall] = (await handle.explainMissing(new money.Spent("di", 0)))!;
    return [
      ...outputs.map((Class) => rows(handle.getFacts(Class))),
      [proof, proof.premises[0]!].map(({ fact, rule }) => fact.relation + " " + rule?.file + ":" + rule?.line).join(" "),
      proof.conditions.map(({ text }) => text).join(" "),
      shortfall?.failed?.text,
    ].join("\\n");
  });
}

export async function main(mode: "compiled" | "interpreted") {
  for (const use of [travel, audit]) console.log(await use(mode).catch(({ code, message }) => code + " " + message));
}
`;

const near = (length, share) => JSON.stringify({ $: "Near", by: { length, share } });

const EXPECTED = [
  '["a",0] ["b",1] ["c",3]',
  `["a",${near(0, 0)}] ["b",${near(1, 0.25)}] ["c",${near(3, 0.75)}] ` +
    '["d",{"$":"Lost","sign":"D!"}] ["e",{"$":"Lost","sign":"E!"}]',
  '["a",3] ["b",3] ["c",3] ["d",2] ["e",2]',
  '["a","c"] ["d","e"]',

  '["al","al"] ["al","bo"] ["bo","al"] ["bo","bo"] ["cy","cy"]',
  '["al",12] ["bo",12] ["cy",3]',
  '["BO",{"amount":2,"currency":"EUR"}]',
  "flagged format-1-proofs.dl:19 spent format-1-proofs.dl:16",
  '12 > 10 !alias("bo", _)',
  'payment("di", _)',
].join("\n");

describe.each([
  ["of format 1", (code) => code],
  ["of a format that this release does not know", foreign],
])("a module %s", (_title, rewrite) => {
  const project = () =>
    Project.linked({
      "roads.ts": rewrite(frozen("format-1.ts")),
      "money.ts": rewrite(frozen("format-1-proofs.ts")),
      "main.ts": MAIN,
      "compiled.ts": 'import { main } from "./main.js"; void main("compiled");',
      "interpreted.ts": 'import { main } from "./main.js"; void main("interpreted");',
    });

  /** What the project prints as one file, in a folder with no `node_modules`. */
  async function bundled(file, options, user = project()) {
    const entryPoints = [user.path("compiled.ts")];
    const { outputFiles } = await build({ entryPoints, bundle: true, write: false, logLevel: "error", ...options });
    return new Project({ [file]: outputFiles[0].text }).output("node", file);
  }

  test("passes the strictest compiler options, and runs and explains in both modes", async () => {
    const user = project();
    await user.output("tsc");
    for (const main of ["compiled.js", "interpreted.js"]) {
      expect(await user.run("node", [main])).toMatchObject({ stdout: EXPECTED, stderr: "" });
    }
  });

  test.each([
    ["cjs", "main.cjs"],
    ["esm", "main.mjs"],
  ])("runs and explains from a %s bundle for Node", async (format, file) => {
    expect(await bundled(file, { platform: "node", format, minify: true })).toBe(EXPECTED);
  });

  test("loads in a browser, asks there to be generated again, and then runs", async () => {
    const refusals = [
      "UNSUPPORTED The module for format-1 is from another release of tsouffle. Run `tsouffle generate` again.",
      "UNSUPPORTED The module for audit is from another release of tsouffle. Run `tsouffle generate --provenance` again.",
    ];
    const user = project();
    expect(await bundled("page.js", { platform: "browser" }, user)).toBe(refusals.join("\n"));

    const source = (name) => join(root, "fixtures/modules", name);
    await user.tsouffle("generate", source("format-1.dl"), "-o", "roads.ts");
    await user.tsouffle("generate", source("format-1-proofs.dl"), "-o", "money.ts", "--provenance", "-M", "LIMIT=10");
    expect(await bundled("page.js", { platform: "browser" }, user)).toBe(EXPECTED);
  });
});
