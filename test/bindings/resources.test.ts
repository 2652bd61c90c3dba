import { getEventListeners } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { Program, runSouffle } from "tsouffle";
import { expect, test } from "vitest";
import { Edge, edges, folder, generated, MODES, PATH_RULES, Path, Reachable, rows } from "./setup.js";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");

test.each(MODES)("%s, 32 handles share one folder", async (mode) => {
  const datalogDir = folder({ "edge.facts": "a\tb\n" });
  const results = Array.from({ length: 32 }, (_, n) =>
    runSouffle(Path, { mode, datalogDir }, async (handle) => {
      handle.addFact(new Edge("b", `${n}`));
      await handle.run();
      return rows(handle.getFacts(Reachable));
    }),
  );
  expect(await Promise.all(results)).toEqual(results.map((_, n) => [`a${n}`, "ab", `b${n}`]));
  expect(readdirSync(datalogDir)).toEqual(["edge.facts"]);
});

test.each([
  ["compiled", 10_000],
  ["interpreted", 200],
])("%s, %i cycles of open, run and close leave nothing behind", { timeout: 300_000 }, async (mode, cycles) => {
  const datalogDir = folder();
  const rules = mode === "compiled" ? { compiled: await generated(PATH_RULES) } : { source: { text: PATH_RULES } };
  const program = new Program({ name: "path", inputs: [Edge], outputs: [Reachable], ...rules });
  const { signal } = new AbortController();
  const cycle = () =>
    runSouffle(program, { mode, datalogDir, factDir: null }, async (handle) => {
      handle.addFacts(edges("ab", "bc"));
      await handle.run({ signal });
      if (handle.countFacts(Reachable) !== 3) throw new Error("a cycle gave wrong rows");
      return new WeakRef(handle);
    });
  const holdings = () => ({
    descriptors: existsSync("/dev/fd") ? readdirSync("/dev/fd").length : 0,
    files: readdirSync(datalogDir),
    listeners: process.eventNames().map((name) => [name, process.listenerCount(name)]),
    onSignal: getEventListeners(signal, "abort").length,
  });
  const bytesHeld = () => {
    collect();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  };

  const handles = [await cycle()];
  const [before, bytesBefore] = [holdings(), bytesHeld()];
  while (handles.length <= cycles) handles.push(...(await Promise.all([cycle(), cycle()])));
  await expect.poll(holdings, { timeout: 20_000 }).toEqual(before);
  // The allowance is for optimised code.
  await expect.poll(bytesHeld, { timeout: 20_000 }).toBeLessThan(bytesBefore + 3e6);
  expect(handles.filter((handle) => handle.deref())).toEqual([]);
});
