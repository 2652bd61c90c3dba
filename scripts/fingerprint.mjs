// A hash of the source, which is part of every cache key, so that one version never uses what another has cached.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";

export function fingerprint() {
  const hash = createHash("sha256");
  for (const folder of ["src", "codegen"]) {
    const root = new URL(`../${folder}/`, import.meta.url);
    const files = readdirSync(root, { recursive: true }).filter((file) => file.endsWith(".ts"));
    for (const file of files.sort()) hash.update(readFileSync(new URL(file, root)));
  }
  return hash.digest("hex");
}
