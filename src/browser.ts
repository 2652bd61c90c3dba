// The package, for a page or a web worker. It runs generated modules, and refuses what needs files or processes.
import { usePlatform } from "./backends/platform/platform.js";
import { SouffleError } from "./model/error.js";
import { MODULE_FORMAT } from "./model/module.js";

export * from "./bindings/api.js";

function refuse(what: string): never {
  throw new SouffleError("UNSUPPORTED", `${what} needs Node. In a browser, use a module from \`tsouffle generate\`.`);
}

// reflect-metadata would be an eighth of the bundle. Without it there is no `design:paramtypes`, but here
// every program has a module, and the compiler holds its classes to that.
const metadata = new WeakMap<object, Record<string, readonly unknown[]>>();

usePlatform({
  metadata: {
    defineMetadata: (key, value, target) => metadata.set(target, { ...metadata.get(target), [key]: value }),
    getOwnMetadata: <Item>(key: string, target: object) => metadata.get(target)?.[key] as Item[] | undefined,
  },
  environment: () => undefined,
  cores: () => 1,
  resolve: (path) => refuse(`The folder ${path}`),
  link: async (module) => module,
  compile({ name, module }, provenance) {
    if (!module) refuse(`Compiling ${name}`);
    const fault = module.format === MODULE_FORMAT ? "has no proofs" : "is from another release of tsouffle";
    const command = `tsouffle generate${provenance ? " --provenance" : ""}`;
    throw new SouffleError("UNSUPPORTED", `The module for ${name} ${fault}. Run \`${command}\` again.`);
  },
  warn: ({ file, line, column, message, hint = "" }) => console.warn(`${file}:${line}:${column}: ${message}\n${hint}`),
  workers: async () => undefined,
  interpret: () => refuse("Interpreted mode"),
  readFacts: () => refuse("Reading files"),
  writeResults: () => refuse("Writing files"),
  printResults: async () => "",
});
