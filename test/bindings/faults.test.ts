import { spawn } from "node:child_process";
import { getEventListeners, once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { open as openFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { failure, folder, MODES, open, program, relation, rows } from "./setup.js";

const [Size, Hit] = [relation("size", "n"), relation("hit", "n")];

/** With a large size, a cross product that would take hours. */
const CROSS_RULES = `.decl size(n: number) .input size
  .decl node(n: number)  node(i) :- size(n), i = range(0, n).
  .decl hit(n: number) .output hit  hit(a) :- node(a), node(b), node(c), (a bxor b) + c = -1 - a * 0.
  hit(n) :- size(n).`;
const Cross = program(CROSS_RULES, [Size], [Hit]);

/** An `ArrayBuffer` that finds no room for more than 300,000 bytes. */
const CAPPED_BUFFER = `new Proxy(ArrayBuffer, {
  construct(target, args) {
    if (args[0] > 300000) throw new RangeError("Array buffer allocation failed");
    return new target(...args);
  },
})`;

/** After a failure: no half result, the same inputs, and a run that works. */
async function expectRecovery(handle, culprit) {
  await failure("INVALID_STATE", () => handle.getFacts(Hit));
  handle.removeFact(culprit);
  await handle.run();
  expect(rows(handle.getFacts(Hit))).toEqual(["2"]);
}

async function openEndless(options) {
  const handle = await open(Cross, options);
  handle.addFacts([new Size(2), new Size(100_000)]);
  return handle;
}

/** An environment in which each Node process first runs this code. */
function preloading(code) {
  return `--import=${pathToFileURL(join(folder({ "preload.mjs": code }), "preload.mjs"))}`;
}

function isAlive(pid) {
  try {
    process.kill(pid, 0);
    // One whose parent has gone stays listed until something reaps it.
    return !existsSync(`/proc/${pid}/stat`) || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

afterEach(() => {
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

describe.each(MODES)("%s", (mode) => {
  test("a signal stops an endless run, during which timers fire and progress arrives", async () => {
    const handle = await openEndless({ mode });
    const controller = new AbortController();
    const onProgress = () => setTimeout(() => controller.abort("enough"));
    const error = await failure("ABORTED", handle.run({ signal: controller.signal, onProgress }));
    expect(error.cause).toBe("enough");
    expect(getEventListeners(controller.signal, "abort")).toEqual([]);
    await failure("ABORTED", handle.run({ signal: controller.signal }));
    await expectRecovery(handle, new Size(100_000));
  });

  test("an onProgress that throws stops the run", async () => {
    const handle = await openEndless({ mode });
    const thrown = new Error("from onProgress");
    const onProgress = () => {
      throw thrown;
    };
    expect((await failure("ABORTED", handle.run({ onProgress }))).cause).toBe(thrown);
  });

  test("close stops a run", async () => {
    const handle = await openEndless({ mode });
    await failure("ABORTED", handle.run({ onProgress: () => handle.close() }));
    await handle.close();
    expect(existsSync(handle.workDir ?? "")).toBe(false);
  });

  test("a division by zero names its rule", async () => {
    const rules = ".decl size(n: number) .input size .decl hit(n: number) .output hit\nhit(4 / n) :- size(n).";
    const handle = await open(program(rules, [Size], [Hit]), { mode });
    handle.addFacts([new Size(2), new Size(0)]);
    expect((await failure("RULE_FAILED", handle.run())).message).toMatch(
      /test\.dl:2.*hit\(4 \/ n\)|hit\(4 \/ n\).*test\.dl:2/s,
    );
    await expectRecovery(handle, new Size(0));
  });

  test("a full disk leaves each output as it was, and the handle able to run again", async () => {
    const outputDir = folder({ "hit.csv": "before\n" });
    const handle = await open(Cross, { mode, outputDir });
    handle.addFacts([new Size(2), new Size(3)]);
    const probe = await openFile(process.execPath);
    await probe.close();
    const write = vi.spyOn(Object.getPrototypeOf(probe), "write");
    write.mockRejectedValue(Object.assign(new Error(), { code: "ENOSPC" }));
    expect((await failure("IO_FAILED", handle.run())).message).toContain("the disk is full");
    expect([readdirSync(outputDir), readFileSync(join(outputDir, "hit.csv"), "utf8")]).toEqual([
      ["hit.csv"],
      "before\n",
    ]);
    write.mockRestore();
    await expectRecovery(handle, new Size(3));
  });

  test("a batch for which memory runs out adds nothing, to any relation", async () => {
    const rules = ".decl size, hit(n: number) .input size, hit .output size, hit";
    const handle = await open(program(rules, [Size, Hit], [Size, Hit]), { mode });
    let added = 0;
    vi.stubGlobal("ArrayBuffer", new Function(`return ${CAPPED_BUFFER}`)());
    const error = await failure("OUT_OF_MEMORY", () => {
      for (; added < 100; added++) {
        handle.addFacts([new Size(added), ...Array.from({ length: 1000 }, (_, n) => new Hit(1000 * added + n))]);
      }
    });
    vi.unstubAllGlobals();
    expect(error.message).toContain("size, hit");
    await handle.run();
    expect([handle.countFacts(Size), handle.countFacts(Hit)]).toEqual([added, 1000 * added]);
  });

  test.runIf(process.platform === "linux")(
    "under a cap on memory, the error names the relation that grew",
    async () => {
      const rules = `.decl size(n: number) .input size
      .decl wide(${Array.from({ length: 32 }, (_, at) => `c${at}: number`)}) .output wide .printsize wide
      wide(${Array(32).fill("i")}) :- size(n), i = range(0, n).`;
      const script = `import { Fact, input, Program } from "tsouffle";
      const [mode, text] = process.argv.slice(1);
      const Size = input("size")(class extends Fact { constructor(n) { super(); this.n = n; } });
      const handle = await new Program({ name: "p", source: { text }, inputs: [Size] }).open({ mode });
      handle.addFacts([new Size(2), new Size(2e9)]);
      await handle.run().catch((error) => console.log(error.code, error.message));
      handle.removeFact(new Size(2e9));
      await handle.run();
      console.log(handle.stdout);`;
      const node = [process.execPath, "--input-type=module", "-e", script, "--", mode, rules];
      const { stdout } = await execa("sh", ["-c", 'ulimit -v 1300000; exec "$@"', "sh", ...node]);
      expect(stdout).toMatch(/^OUT_OF_MEMORY .*\bwide\b.*\nwide\t2\n$/);
    },
  );
});

describe("the evaluator", () => {
  test.each([
    ["is killed", 'setTimeout(() => process.kill(process.pid, "SIGKILL"), 100)', "was killed by SIGKILL"],
    ["crashes", 'console.error("last words"); process.exit(3)', "exited with code 3:\nlast words"],
    ["exits 0 with no output", "process.exit(0)", "gave no result"],
  ])("%s", async (_fate, code, message) => {
    const handle = await openEndless();
    vi.stubEnv("NODE_OPTIONS", preloading(code));
    expect((await failure("EVALUATOR_FAILED", handle.run())).message).toContain(message);
    vi.unstubAllEnvs();
    await expectRecovery(handle, new Size(100_000));
  });

  test("finds the disk full", async () => {
    const handle = await open(Cross);
    handle.addFacts([new Size(2), new Size(3)]);
    const full = `const file = await (await import("node:fs/promises")).open(process.execPath);
      Object.getPrototypeOf(file).write = () => Promise.reject(Object.assign(new Error(), { code: "ENOSPC" }));
      await file.close();`;
    vi.stubEnv("NODE_OPTIONS", preloading(full));
    expect((await failure("IO_FAILED", handle.run())).message).toMatch(/hit\.csv.*(space|full)/s);
    vi.unstubAllEnvs();
    await expectRecovery(handle, new Size(3));
  });

  test("runs out of memory", async () => {
    const handle = await openEndless();
    vi.stubEnv("NODE_OPTIONS", preloading(`globalThis.ArrayBuffer = ${CAPPED_BUFFER}`));
    expect((await failure("OUT_OF_MEMORY", handle.run())).message).toMatch(/\bnode\b/);
    vi.unstubAllEnvs();
    await expectRecovery(handle, new Size(100_000));
  });
});

describe.skipIf(process.platform === "win32")("a host that is ended during a run", () => {
  async function startHost() {
    const [datalogDir, notes] = [folder(), folder()];
    const pidFile = join(notes, "pid");
    const noting = preloading(`(await import("node:fs")).writeFileSync(${JSON.stringify(pidFile)}, "" + process.pid)`);
    const script = `import { Program } from "tsouffle";
      const [datalogDir, text, noting] = process.argv.slice(1);
      const handle = await new Program({ name: "p", source: { text } }).open({ datalogDir });
      process.env.NODE_OPTIONS = noting;
      await handle.run({ onProgress: () => console.log("running") });`;
    const args = ["--input-type=module", "-e", script, "--", datalogDir, `${CROSS_RULES} size(100000).`, noting];
    const host = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
    onTestFinished(() => host.kill("SIGKILL"));
    await once(host.stdout, "data");
    return { host, datalogDir, evaluator: Number(readFileSync(pidFile, "utf8")) };
  }

  test("by Ctrl-C dies of it, and leaves no process and no folder", async () => {
    const { host, datalogDir, evaluator } = await startHost();
    expect([isAlive(evaluator), readdirSync(datalogDir).length]).toEqual([true, 1]);
    host.kill("SIGINT");
    expect(await once(host, "exit")).toEqual([null, "SIGINT"]);
    await expect.poll(() => readdirSync(datalogDir), { timeout: 20_000 }).toEqual([]);
    await expect.poll(() => isAlive(evaluator), { timeout: 20_000 }).toBe(false);
  });

  test("by SIGKILL leaves no process", async () => {
    const { host, evaluator } = await startHost();
    host.kill("SIGKILL");
    await expect.poll(() => isAlive(evaluator), { timeout: 20_000 }).toBe(false);
  });
});
