// Audits the evidence.db in the given folder, or else one made from sample.sql. A failed policy exits with 1.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import Database from "libsql";
import { audit } from "./audit.js";

async function auditSample(): Promise<boolean> {
  const folder = mkdtempSync(join(tmpdir(), "supply-chain-"));
  try {
    const database = new Database(join(folder, "evidence.db"));
    database.exec(readFileSync(new URL("./sample.sql", import.meta.url), "utf8"));
    database.close();
    return await audit(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

try {
  const [folder] = process.argv.slice(2);
  const passed = await (folder ? audit(resolve(process.env.INIT_CWD ?? "", folder)) : auditSample());
  process.exitCode = passed ? 0 : 1;
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exitCode = 2;
}
