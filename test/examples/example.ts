// Runs an example as its npm script does, and makes folders for it to read.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { onTestFinished } from "vitest";

export const root = fileURLToPath(new URL("../..", import.meta.url));

const { scripts } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

export function runScript(name, ...args) {
  const [command, ...given] = scripts[name].split(" ");
  return execa(command, [...given, ...args], { cwd: root, preferLocal: true, reject: false });
}

export function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), "tsouffle-example-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}
