// Turns a package-lock.json into facts. Which folder a name resolves to is left to the rules.
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { Installed, Package, Parent, Requires } from "./facts.js";

type Ranges = Readonly<Record<string, string>>;

interface Entry {
  readonly name?: string;
  readonly version?: string;
  /** A link stands for the folder in `resolved`: a workspace, say. */
  readonly link?: boolean;
  readonly resolved?: string;
  readonly dependencies?: Ranges;
  readonly devDependencies?: Ranges;
  readonly optionalDependencies?: Ranges;
  readonly peerDependencies?: Ranges;
  readonly peerDependenciesMeta?: Readonly<Record<string, { readonly optional?: boolean }>>;
}

export type LockfileFact = Package | Installed | Parent | Requires;

export function* readLockfile(path: string): Iterable<LockfileFact> {
  const packages: Readonly<Record<string, Entry>> | undefined = JSON.parse(readFileSync(path, "utf8")).packages;
  if (!packages) throw new Error('it has no "packages", so it is not a lockfile from npm 7 or later');

  for (const [folder, entry] of Object.entries(packages)) {
    const [, within = "", name] = /^(?:(.*)\/)?node_modules\/(.+)$/.exec(folder) ?? [];
    if (name) yield new Installed(within, name, entry.link ? entry.resolved! : folder);
    if (entry.link) continue;

    yield new Package(folder, entry.name ?? name ?? posix.basename(folder), entry.version ?? "");
    for (const [required, kind] of requirements(entry)) yield new Requires(folder, required, kind);
    if (folder === "") continue;
    let parent = posix.dirname(folder);
    while (parent !== "." && !Object.hasOwn(packages, parent)) parent = posix.dirname(parent);
    yield new Parent(folder, parent === "." ? "" : parent);
  }
}

/** Each name's kind. As in npm, a later kind overrides an earlier one, and an optional peer is not installed. */
function requirements(entry: Entry): Map<string, string> {
  const names = (ranges: Ranges = {}): string[] => Object.keys(ranges);
  const kinds = {
    peer: names(entry.peerDependencies).filter((name) => !entry.peerDependenciesMeta?.[name]?.optional),
    production: names(entry.dependencies),
    optional: names(entry.optionalDependencies),
    development: names(entry.devDependencies),
  };
  return new Map(Object.entries(kinds).flatMap(([kind, names]) => names.map((name) => [name, kind])));
}
