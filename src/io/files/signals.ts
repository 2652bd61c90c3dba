// A last step before a signal ends the process. Such a signal has to wait for the event loop to turn, so this is
// only for the command's own process, and for systems where no watchdog can start.

const SIGNALS: readonly NodeJS.Signals[] =
  process.platform === "win32"
    ? ["SIGINT", "SIGHUP", "SIGBREAK"]
    : ["SIGINT", "SIGHUP", "SIGTERM", "SIGQUIT", "SIGALRM", "SIGUSR2", "SIGXCPU"];

/** A signal that has another listener is left to that one. Returns the function that stops listening. */
export function beforeFatalSignal(lastStep: () => void): () => void {
  const onSignal = (signal: NodeJS.Signals): void => {
    stop();
    lastStep();
    // Windows cannot raise the other two, and ends a process in the same way for any signal.
    process.kill(process.pid, process.platform === "win32" ? "SIGINT" : signal);
  };
  const onNewListener = (event: NodeJS.Signals): void => {
    // The new listener is not added yet, and Node stops watching a signal that has none.
    if (SIGNALS.includes(event)) void Promise.resolve().then(() => process.off(event, onSignal));
  };
  const stop = (): void => {
    process.off("newListener", onNewListener);
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
  for (const signal of SIGNALS) if (process.listenerCount(signal) === 0) process.on(signal, onSignal);
  (process as NodeJS.EventEmitter).on("newListener", onNewListener);
  return stop;
}
