// Clearing away files and child processes when this process ends. An `exit` listener does it for an orderly end, and a
// watchdog for any other, since a signal listener would change what that signal does to the user's process.
import { resolve } from "node:path";
import { clearAway, type Leftover } from "./leftovers.js";
import { beforeFatalSignal } from "./signals.js";
import { Watchdog } from "./watchdog.js";

/** How long an idle watchdog stays, so that many files written one after another share it. */
const IDLE_MS = 1000;

/** By slot, the number under which the watchdog knows each. */
const leftovers = new Map<number, Leftover>();
let watchdog: Watchdog | undefined;
let idleTimer: NodeJS.Timeout | undefined;
let stopListening: (() => void) | undefined;
let ownsProcess = false;

/** For the command, whose signals are its own to handle. That saves it from starting a watchdog. */
export function claimProcess(): void {
  ownsProcess = true;
}

/** Returns the function that calls it off. */
export function removeAtExit(path: string): () => void {
  return register({ kind: "path", path: resolve(path) });
}

/** The child must have been started as `detached`, except on Windows. Returns the function that calls it off. */
export function killAtExit(pid: number): () => void {
  return register({ kind: "process", pid });
}

/** Ends the watchdog now, if it has nothing to watch. */
export async function stopIdleWatchdog(): Promise<void> {
  if (leftovers.size > 0) return;
  clearTimeout(idleTimer);
  const idle = watchdog;
  watchdog = undefined;
  await idle?.stop();
}

function register(leftover: Leftover): () => void {
  if (leftovers.size === 0) process.on("exit", clearAll);
  let slot = 0;
  while (leftovers.has(slot)) slot++;
  leftovers.set(slot, leftover);
  if (watchdog) watchdog.set(slot, leftover);
  else if (!stopListening) startWatching();
  return () => {
    if (leftovers.get(slot) === leftover) forget(slot);
  };
}

function startWatching(): void {
  const started = ownsProcess ? undefined : Watchdog.start();
  if (!started) {
    stopListening = beforeFatalSignal(clearAll);
    return;
  }
  watchdog = started;
  for (const [slot, leftover] of leftovers) started.set(slot, leftover);
  // If someone kills it, the next leftover starts another.
  void started.ended.then(() => {
    if (watchdog === started) watchdog = undefined;
  });
}

function forget(slot: number): void {
  leftovers.delete(slot);
  watchdog?.set(slot, undefined);
  if (leftovers.size > 0) return;
  process.off("exit", clearAll);
  stopListening?.();
  stopListening = undefined;
  clearTimeout(idleTimer);
  if (watchdog) idleTimer = setTimeout(stopIdleWatchdog, IDLE_MS).unref?.();
}

function clearAll(): void {
  clearAway([...leftovers.values()]);
  for (const slot of [...leftovers.keys()]) forget(slot);
}
