// Tidying up when the process ends, by a signal too.
import { onExit } from "signal-exit";

/** Returns a function that calls it off. */
export function atExit(tidy: () => void): () => void {
  // Node ignores this signal, so that a write past the limit on file size merely fails. With no
  // listener but signal-exit's it would end the process, even after that one has gone.
  if (!process.listeners("SIGXFSZ").includes(ignore)) process.on("SIGXFSZ", ignore);
  return onExit(tidy);
}

function ignore(): void {}
