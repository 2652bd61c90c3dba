// The package, for a page or a web worker. It runs generated modules, and refuses what needs files or processes.
import { usePlatform } from "./backends/platform.js";
import { SouffleError } from "./model/error.js";

export * from "./bindings/api.js";

function refuse(what: string): never {
  throw new SouffleError("UNSUPPORTED", `${what} needs Node. In a browser, use a module from \`tsouffle generate\`.`);
}

usePlatform({
  environment: () => undefined,
  cores: () => 1,
  resolve: (path) => refuse(`The folder ${path}`),
  compile: ({ name, module }) => refuse(module ? `The module for ${name}, from another release,` : `Compiling ${name}`),
  interpret: () => refuse("Interpreted mode"),
  readFacts: () => refuse("Reading files"),
  writeResults: () => refuse("Writing files"),
  printResults: async () => "",
});
