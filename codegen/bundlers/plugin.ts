// The bundler plugin: importing a `.dl` gives its module, and writes the module's types beside it for tsc.
import { resolve } from "node:path";
import { createUnplugin, type UnpluginContext, type UnpluginMessage } from "unplugin";
import { stampOf } from "../../src/io/files/program-files.js";
import { type Diagnostic, SouffleError } from "../../src/model/error.js";
import { FLAG } from "../../src/model/options.js";
import { formatDiagnostic } from "../../src/syntax/diagnostics.js";
import { stringLiteral } from "../literals.js";
import { printModule } from "../module/module.js";
import { isUpToDate, writeGenerated } from "../output.js";
import { settingsOf } from "../settings.js";
import { moduleRules, type Reading, readSource } from "../source.js";
import type { PluginOptions } from "../types.js";
import { type BuildRecord, isFresh, keyOf, recordOf } from "./freshness.js";

const NAME = "tsouffle";
/** An import with a query, such as `path.dl?raw`, does not match: it asks the bundler for something else. */
const DATALOG = /\.dl$/;
const DEPENDENCY = /[\\/]node_modules[\\/]/;

export const plugin = createUnplugin<PluginOptions | undefined, false>((options = {}, { framework }) => {
  const settings = settingsOf("The tsouffle plugin", options, { declarations: FLAG });
  const writesDeclarations = options.declarations !== false;
  const key = keyOf(settings, writesDeclarations);
  // Rollup and Vite take a null map to mean that each line is where it was in the `.dl`, and an empty map to mean
  // that no line comes from there. Given no map, esbuild and webpack show the generated code as the source.
  const map =
    framework === "rollup" || framework === "vite" ? { version: 3, names: [], sources: [], mappings: "" } : null;

  async function translate(
    id: string,
    { outcome, files }: Reading,
    context: UnpluginContext,
  ): Promise<{ code: string; record: BuildRecord }> {
    if (outcome instanceof SouffleError) throw outcome;
    for (const warning of outcome.warnings) context.warn(messageAt(warning, formatDiagnostic(warning)));
    const rules = moduleRules(id, outcome, settings);
    const stamps = new Map(files);
    if (writesDeclarations && !DEPENDENCY.test(id)) {
      const [path, code] = [id.replace(DATALOG, ".d.dl.ts"), printModule(rules, "declarations")];
      if (!(await isUpToDate(path, code))) await writeGenerated(path, code);
      stamps.set(path, stampOf(path));
    }
    return { code: printModule(rules, "javascript"), record: recordOf(key, stamps) };
  }

  return {
    name: NAME,
    enforce: "pre",
    transform: {
      filter: { id: DATALOG },
      async handler(_text: string, id: string) {
        const reading = readSource(id, settings);
        // Some bundlers fail on a watched file that is missing, so one is watched only if creating it may fix an error.
        for (const [file, stamp] of reading.files) {
          if (stamp !== undefined || reading.outcome instanceof SouffleError) this.addWatchFile(file);
        }
        try {
          const { code, record } = await translate(id, reading, this);
          // webpack caches a module's `buildInfo`, and Rollup its `meta`.
          const native = this.getNativeBuildContext?.();
          if (native?.framework === "webpack") native.loaderContext!._module!.buildInfo![NAME] = record;
          return { code, map, meta: { [NAME]: record } };
        } catch (error) {
          if (!(error instanceof SouffleError)) throw error;
          const first = error.diagnostics.find(({ severity }) => severity === "error");
          this.error(first ? messageAt(first, error.message) : error.message);
          // In esbuild and webpack, `error` returns. Without a module they would drop the error and the watched files.
          return `throw new Error(${stringLiteral(error.message)});`;
        }
      },
    },

    esbuild: { onLoadFilter: DATALOG, loader: "js" },
    rollup: {
      // With `null`, other plugins are asked too.
      shouldTransformCachedModule: ({ id, meta }) => (DATALOG.test(id) && !isFresh(meta[NAME], key)) || null,
    },
    webpack(compiler) {
      compiler.hooks.compilation.tap(NAME, (compilation) => {
        const { needBuild } = compiler.webpack.NormalModule.getCompilationHooks(compilation);
        needBuild.tapAsync(NAME, ({ resource, buildInfo }, _context, done) =>
          done(null, (DATALOG.test(resource) && !isFresh(buildInfo?.[NAME], key)) || undefined),
        );
      });
    },
  };
});

/** Bundlers count columns from 0. */
function messageAt({ file, line, column }: Diagnostic, message: string): UnpluginMessage {
  return { message, loc: { file: resolve(file), line, column: column - 1 } };
}
