// The host's end of SQLite's process. POSIX locks belong to a process, and closing any descriptor of a file drops
// them all, so a second SQLite in the host would break the locks of the host's own. A process can also be stopped
// in the middle of a query.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { messageOf, SouffleError } from "../../model/error.js";
import { systemCode } from "../faults.js";
import type { Batch, Reply, Request } from "./protocol.js";

/** `server.ts`, bundled. */
declare const TSOUFFLE_SQLITE: string;

/** How long a statement that is no longer wanted may go on. If it ends in time, the process rolls back by itself. */
const GRACE_MS = 250;

/** How much of the start of stderr a message quotes. */
const QUOTED_CHARACTERS = 1000;

export class SqliteError extends Error {
  /** SQLite's primary result code. */
  readonly resultCode: number | undefined;

  constructor(message: string, resultCode: number | undefined) {
    super(message);
    this.resultCode = resultCode;
  }
}

export class SqliteProcess {
  readonly #child: ChildProcess;
  readonly #signal: AbortSignal | undefined;
  readonly #exited: Promise<unknown>;
  /** Set until the process has answered the last request. */
  #pending: { resolve(reply: Reply): void; reject(error: unknown): void } | undefined;
  #failure: Error | undefined;
  #connections = 0;
  readonly #abort = (): void => this.#pending?.reject(this.#signal!.reason);

  /** Once the signal aborts, every request fails with its reason. The caller must `close` in any case. */
  static async start(signal: AbortSignal | undefined): Promise<SqliteProcess> {
    const library = await findLibrary().catch(sqliteMissing);
    signal?.throwIfAborted();
    try {
      const child = spawn(process.execPath, ["-e", TSOUFFLE_SQLITE, library, `${process.pid}`], {
        env: environment(),
        stdio: ["ignore", "ignore", "pipe", "ipc"],
        // JSON has no infinity.
        serialization: "advanced",
        windowsHide: true,
      });
      await once(child, "spawn");
      return new SqliteProcess(child, signal);
    } catch (cause) {
      throw new Error(`SQLite's process could not be started (${systemCode(cause) ?? messageOf(cause)})`, { cause });
    }
  }

  private constructor(child: ChildProcess, signal: AbortSignal | undefined) {
    this.#child = child;
    this.#signal = signal;
    this.#exited = new Promise((resolve) => child.once("exit", resolve));
    let stderr = "";
    child.stderr!.setEncoding("utf8").on("data", (text: string) => {
      stderr = (stderr + text).slice(0, QUOTED_CHARACTERS);
    });
    child.on("message", (reply: Reply) => {
      this.#pending?.resolve(reply);
      this.#pending = undefined;
    });
    // A request cannot be sent to a process that has ended, and `close` then says why it did.
    child.on("error", () => {});
    child.on("close", (code, killedBy) => {
      const fate = killedBy ? `was killed by ${killedBy}` : `exited with code ${code}`;
      this.#failure = new Error(`SQLite's process ${fate}${stderr && `:\n${stderr.trim()}`}`);
      this.#pending?.reject(this.#failure);
    });
    signal?.addEventListener("abort", this.#abort);
  }

  /** Gives the number of the new connection. */
  async open(uri: string): Promise<number> {
    const connection = this.#connections++;
    await this.request({ kind: "open", connection, uri });
    return connection;
  }

  async request(request: Request): Promise<Batch> {
    this.#signal?.throwIfAborted();
    if (this.#failure) throw this.#failure;
    const reply = await new Promise<Reply>((resolve, reject) => {
      this.#pending = { resolve, reject };
      this.#child.send(request);
    });
    if (reply.kind === "unavailable") sqliteMissing(new Error(reply.message));
    if (reply.kind === "failed") throw new SqliteError(reply.message, reply.code);
    return reply;
  }

  /** Ends the process, and with it its locks and whatever it has not committed. */
  async close(): Promise<void> {
    const child = this.#child;
    this.#signal?.removeEventListener("abort", this.#abort);
    // Unlike `setTimeout`, this fires under a test's fake timers.
    const grace = this.#pending && AbortSignal.timeout(GRACE_MS);
    const kill = (): void => void child.kill("SIGKILL");
    grace?.addEventListener("abort", kill);
    if (child.connected) child.disconnect();
    await this.#exited;
    grace?.removeEventListener("abort", kill);
    child.stderr!.destroy();
  }
}

/** The host never loads the library. A bundler must not try to either, and would if `createRequire` were imported. */
async function findLibrary(): Promise<string> {
  const module = await import("node:module");
  return module.createRequire(import.meta.url).resolve("libsql");
}

/** SQLite is a package of native code, which neither a bundle nor a script from `-o` holds. */
function sqliteMissing(cause: unknown): never {
  const problem = `cannot load SQLite: ${messageOf(cause).split("\n")[0]}`;
  const remedy =
    "IO=sqlite needs the installed package, with its optional dependencies: keep tsouffle external to a bundle, or make a script again";
  throw new SouffleError("UNSUPPORTED", `${problem}\n  ${remedy}`, { cause });
}

function environment(): NodeJS.ProcessEnv {
  return {
    ...process.env,
    // Under Electron, `execPath` is the application.
    ELECTRON_RUN_AS_NODE: "1",
    // The process connects to nothing, and Node takes longer to read certificates than to start.
    NODE_EXTRA_CA_CERTS: undefined,
    // What the host preloads is not meant for this process, except that Yarn's Plug'n'Play finds packages that way.
    NODE_OPTIONS: process.versions.pnp && process.env.NODE_OPTIONS,
    // `node --watch` sets this, and Node would then send the name of each module that it loads among the replies.
    WATCH_REPORT_DEPENDENCIES: undefined,
  };
}
