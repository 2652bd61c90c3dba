// The folder of cached scripts. They will be run, so an entry counts only if it is whole and nobody
// else could have written it. A cache that fails costs time and nothing more: nothing here throws.
import { createHash, randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";

const LIFETIME_MS = 30 * 24 * 60 * 60 * 1000;
const ENTRY_NAME = /^[0-9a-f]{64}\.js(\.[0-9a-f-]{36})?$/;

function cacheFolder(): string {
  const { TSOUFFLE_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (TSOUFFLE_CACHE_DIR) return resolve(TSOUFFLE_CACHE_DIR);
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return join(XDG_CACHE_HOME, "tsouffle");
  if (process.platform === "win32") return join(LOCALAPPDATA || join(homedir(), "AppData", "Local"), "tsouffle");
  return join(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache", "tsouffle");
}

/** An entry's first line. It covers the key too, so that a renamed entry is a damaged one. */
function checksumLine(key: string, script: string): string {
  return `// ${createHash("sha256").update(key).update(script).digest("hex")}\n`;
}

function isPrivate({ uid, mode }: fs.Stats): boolean {
  // Windows has no owner id or mode bits. There the user's profile folder keeps others out.
  return process.geteuid === undefined || (uid === process.geteuid() && (mode & 0o022) === 0);
}

export function readEntry(key: string): string | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(join(cacheFolder(), `${key}.js`), "r");
    if (!isPrivate(fs.fstatSync(descriptor))) return undefined;
    const entry = fs.readFileSync(descriptor, "utf8");
    const script = entry.slice(entry.indexOf("\n") + 1);
    return entry.startsWith(checksumLine(key, script)) ? script : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

export function writeEntry(key: string, script: string): void {
  try {
    const folder = cacheFolder();
    const file = join(folder, `${key}.js`);
    const temporary = `${file}.${randomUUID()}`;
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    try {
      fs.writeFileSync(temporary, checksumLine(key, script) + script, { flag: "wx", mode: 0o600 });
      fs.renameSync(temporary, file);
    } finally {
      fs.rmSync(temporary, { force: true });
    }
    removeOldEntries(folder, key.charAt(0));
  } catch {
    // The next run compiles again.
  }
}

/** Each write checks only the entries whose keys start with the same digit, which keeps a large cache quick. */
function removeOldEntries(folder: string, prefix: string): void {
  for (const name of fs.readdirSync(folder)) {
    if (!name.startsWith(prefix) || !ENTRY_NAME.test(name)) continue;
    const file = join(folder, name);
    if (Date.now() - fs.statSync(file).mtimeMs > LIFETIME_MS) fs.rmSync(file);
  }
}
