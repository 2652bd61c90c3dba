// The environment of the built-in evaluator, which is a Node process but not the user's program.
import { isAbsolute } from "node:path";
import { TUNABLES } from "../../model/tunables.js";

/** One argument in `NODE_OPTIONS`. Double quotes protect spaces, and inside them a backslash protects any character. */
const ARGUMENT = /(?:"(?:\\.|[^"\\])*"|[^ "])+/gs;

const LIMIT = /^--(?:max-(?:old|semi)-space-size(?:-percentage)?=|jitless$|disable-wasm-trap-handler$)/;
const PRELOAD = /^(?:-r|--require|--import|--(?:experimental-)?loader)$/;

/** The changes to the host's environment. */
export function evaluatorEnvironment({ NODE_OPTIONS = "", GLIBC_TUNABLES }: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return {
    NODE_OPTIONS: inheritedOptions(NODE_OPTIONS).join(" "),
    // Under Electron, `execPath` is the application.
    ELECTRON_RUN_AS_NODE: "1",
    // The evaluator connects to nothing, and Node takes longer to read certificates than to start.
    NODE_EXTRA_CA_CERTS: undefined,
    GLIBC_TUNABLES: GLIBC_TUNABLES ?? TUNABLES,
  };
}

/**
 * Most options are about the host's own program: its debugger, its profiler, the modules that it preloads. The
 * evaluator takes only limits on memory, and preloads that are named by an absolute path. Those are meant for child
 * processes too, and Yarn's Plug'n'Play cannot load the evaluator without its own.
 */
function inheritedOptions(options: string): string[] {
  const args = options.match(ARGUMENT) ?? [];
  return args.flatMap((arg, at) => {
    const [spelling, attached] = unquoted(arg).split(/=(.*)/s) as [string, string?];
    const name = spelling.replaceAll("_", "-");
    if (LIMIT.test(attached === undefined ? name : `${name}=`)) return [arg];
    if (!PRELOAD.test(name)) return [];
    const module = attached ?? unquoted(args[at + 1] ?? "");
    const isAnchored = isAbsolute(module) || module.startsWith("file:");
    return isAnchored ? args.slice(at, attached === undefined ? at + 2 : at + 1) : [];
  });
}

function unquoted(arg: string): string {
  return arg.replace(/"((?:\\.|[^"\\])*)"/gs, (_, inside: string) => inside.replace(/\\(.)/gs, "$1"));
}
