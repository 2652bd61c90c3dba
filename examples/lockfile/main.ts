// Asks what each direct dependency in a package-lock.json brings in, once in each mode.
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { runSouffle } from "tsouffle";
import { Brought, Duplicate, Footprint, Lockfile } from "./facts.js";
import { type LockfileFact, readLockfile } from "./read.js";

/** How many characters a list of names may take, without `--all`. */
const LIST_WIDTH = 50;

function analyse(facts: readonly LockfileFact[], mode: "interpreted" | "compiled", width: number): Promise<string> {
  return runSouffle(Lockfile, { mode }, async (prog) => {
    prog.addFacts(facts);
    await prog.run();

    const footprints = prog
      .getFacts(Footprint)
      .sort((a, b) => b.packages - a.packages || a.direct.localeCompare(b.direct));
    const table = footprints.map(({ direct, kind, packages, alone }) => {
      const brought = prog.getFacts(Brought, { direct }).map(({ name, version }) => `${name}@${version}`);
      return line(direct, kind, packages, alone, shorten(brought, width));
    });

    const versions = new Set(
      prog.getFacts(Duplicate).map(({ name, version }) => {
        const dependents = prog.getFacts(Duplicate, { name, version }).map(({ requiredBy }) => requiredBy);
        return `  ${name}@${version}, for ${shorten(dependents, width)}`;
      }),
    );

    return [
      `What each of the ${footprints.length} direct dependencies brings in, and how much of that nothing else needs:`,
      "",
      line("direct dependency", "kind", "brings", "only it", "packages"),
      ...table,
      ...(versions.size > 0 ? ["", "Installed at more than one version:", ...[...versions].sort()] : []),
    ].join("\n");
  });
}

function line(name: string, kind: string, packages: number | string, alone: number | string, names: string): string {
  return `${name.padEnd(24)} ${kind.padEnd(11)} ${`${packages}`.padStart(6)} ${`${alone}`.padStart(8)}  ${names}`.trimEnd();
}

/** Scoped names go last: most of them are one package's builds for each platform. */
function shorten(names: readonly string[], width: number): string {
  const sorted = names.toSorted().sort((a, b) => Number(a.startsWith("@")) - Number(b.startsWith("@")));
  const listed = sorted.filter((_, i) => i === 0 || sorted.slice(0, i + 1).join(", ").length <= width);
  return listed.join(", ") + (listed.length < names.length ? ` and ${names.length - listed.length} more` : "");
}

const { values, positionals } = parseArgs({ options: { all: { type: "boolean" } }, allowPositionals: true });
const width = values.all ? Infinity : LIST_WIDTH;
const path = positionals[0] ? resolve(process.env.INIT_CWD ?? "", positionals[0]) : "package-lock.json";

try {
  const facts = [...readLockfile(path)];
  const interpreted = await analyse(facts, "interpreted", width);
  const compiled = await analyse(facts, "compiled", width);
  if (compiled !== interpreted) throw new Error("the two modes gave different results");
  console.log(`${compiled}\n\nThe interpreted and the compiled run agree.`);
} catch (error) {
  console.error(`${path}: ${(error as Error).message}`);
  process.exitCode = 2;
}
