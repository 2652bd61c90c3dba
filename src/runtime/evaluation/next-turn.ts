// Letting the host's event loop run once, on any platform and under a test runner's fake timers.

/** Cloudflare's workerd has `wait`. A browser's `scheduler` does not. */
declare const scheduler: { wait?(milliseconds: number): Promise<void> } | undefined;

/**
 * A message is the first choice: fake timers replace `setImmediate` and `setTimeout` but not `MessageChannel`, and a
 * browser delays `setTimeout` by 4 ms. In workerd a message, if there is one at all, does not let timers run.
 */
export async function nextTurn(): Promise<void> {
  if (typeof scheduler === "object" && scheduler.wait) {
    try {
      return await scheduler.wait(0);
    } catch {
      // A Worker may not wait while it starts, and has nothing else to do then.
      return;
    }
  }
  return new Promise((resolve) => {
    if (typeof MessageChannel !== "function") {
      // Jest's jsdom has only `setTimeout`. A fake one has a `clock`, and would never fire.
      return "clock" in setTimeout ? resolve() : setTimeout(resolve);
    }
    const { port1, port2 } = new MessageChannel();
    port1.addEventListener("message", () => {
      port1.close();
      resolve();
    });
    port1.start();
    port2.postMessage(0);
  });
}
