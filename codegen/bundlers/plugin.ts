// The bundler plugin: importing a `.dl` gives its module, and leaves its types beside it for tsc.
import { resolve } from "node:path";
import { createUnplugin, type UnpluginContext, type UnpluginMessage } from "unplugin";
import { type Diagnostic, SouffleError } from "../../src/model/error.js";
import { FLAG } from "../../src/model/options.js";
import { formatDiagnostic } from "../../src/syntax/diagnostics.js";
import { stringLiteral } from "../literals.js";
import { printModule } from "../module/module.js";
import { isUpToDate, writeGenerated } from "../output.js";
import { settingsOf } from "../settings.js";
import { moduleRules, type Reading, readSource } from "../source.js";
import type { PluginOptions } from "../types.js";

/** With a query, as in `path.dl?raw`, the bundler is being asked for something else. */
const DATALOG = /\.dl$/;
const DEPENDENCY = /[\\/]node_modules[\\/]/;

export const plugin = createUnplugin<PluginOptions | undefined, false>((options = {}) => {
  const settings = settingsOf("The tsouffle plugin", options, { declarations: FLAG });

  async function translate(id: string, { outcome }: Reading, context: UnpluginContext): Promise<string> {
    if (outcome instanceof SouffleError) throw outcome;
    for (const warning of outcome.warnings) context.warn(messageAt(warning, formatDiagnostic(warning)));
    const rules = moduleRules(id, outcome, settings);
    if (options.declarations !== false && !DEPENDENCY.test(id)) {
      const [path, code] = [id.replace(DATALOG, ".d.dl.ts"), printModule(rules, "declarations")];
      if (!(await isUpToDate(path, code))) await writeGenerated(path, code);
    }
    return printModule(rules, "javascript");
  }

  return {
    name: "tsouffle",
    enforce: "pre",
    esbuild: { onLoadFilter: DATALOG, loader: "js" },
    transform: {
      filter: { id: DATALOG },
      async handler(_text: string, id: string) {
        const reading = readSource(id, settings);
        // Bundlers take a missing file badly, so one is watched only while it may be what the program lacks.
        for (const [file, stamp] of reading.files) {
          if (stamp !== undefined || reading.outcome instanceof SouffleError) this.addWatchFile(file);
        }
        try {
          return { code: await translate(id, reading, this), map: null };
        } catch (error) {
          if (!(error instanceof SouffleError)) throw error;
          const first = error.diagnostics.find(({ severity }) => severity === "error");
          this.error(first ? messageAt(first, error.message) : error.message);
          // esbuild and webpack carry on, and without a module they would drop the error and the files to watch.
          return `throw new Error(${stringLiteral(error.message)});`;
        }
      },
    },
  };
});

/** Bundlers count columns from 0. */
function messageAt({ file, line, column }: Diagnostic, message: string): UnpluginMessage {
  return { message, loc: { file: resolve(file), line, column: column - 1 } };
}
