// Generating again whenever a source changes. It polls: that works on any file system, and sees files
// that an editor replaces or that do not exist yet.
import { setTimeout as sleep } from "node:timers/promises";
import { stampOf } from "../src/io/files/program-files.js";
import { messageOf } from "../src/model/error.js";
import { generatePass, type Pass } from "./generate.js";
import type { Settings } from "./settings.js";
import { findTargets } from "./targets.js";

const INTERVAL_MS = 100;
/** The wait between polls is at least this many times as long as the last poll took, which matters in a large tree. */
const WAIT_PER_POLL = 20;

/** Generates at once and again after each change, and yields each result. It never ends. */
export async function* watch(sources: readonly string[], settings: Settings): AsyncGenerator<Pass> {
  const listPrograms = (): string => {
    try {
      return JSON.stringify(findTargets(sources, settings.output));
    } catch (error) {
      return messageOf(error);
    }
  };
  for (;;) {
    const programs = listPrograms();
    const pass = await generatePass(sources, settings);
    yield pass;
    await until(() => listPrograms() !== programs || [...pass.inputs].some(([file, stamp]) => stampOf(file) !== stamp));
  }
}

async function until(condition: () => boolean): Promise<void> {
  for (let pollMs = 0; ; ) {
    await sleep(Math.max(INTERVAL_MS, WAIT_PER_POLL * pollMs));
    const began = performance.now();
    if (condition()) return;
    pollMs = performance.now() - began;
  }
}
