import { readFileSync } from "node:fs";
import { join } from "node:path";
import Database from "libsql";
import { expect, test } from "vitest";
import { folderWith, root, runScript } from "./example.js";

function sampleAfter(changes) {
  const folder = folderWith({});
  const database = new Database(join(folder, "evidence.db"));
  database.exec(readFileSync(join(root, "examples/supply-chain/sample.sql"), "utf8") + changes);
  database.close();
  return folder;
}

test("a failure is shown with the chain of dependencies behind it, and exits with 1", async () => {
  const { stdout, stderr, exitCode } = await runScript("supply-chain");
  expect(stderr).toBe("");
  expect(stdout.replaceAll(/pkg:\w+\/(@example\/)?|@[\d.]+/g, "").split("\n")).toEqual([
    "FAIL  admin-cli  traceable-sources",
    "      prompts has no result for source_repository",
    "      through admin-cli > prompts",
    "FAIL  admin-cli  verified-provenance",
    "      admin-cli failed provenance_verified",
    "PASS  billing  hosted-builds-in-images",
    "PASS  billing  traceable-sources",
    "PASS  billing  verified-provenance",
    "FAIL  storefront  hosted-builds-in-images",
    "      escape failed hosted_build",
    "      through storefront > web > templates > escape",
    "PASS  storefront  traceable-sources",
    "PASS  storefront  verified-provenance",
    "",
    "5 passed, 3 failed",
  ]);
  expect(exitCode).toBe(1);
});

test("a database whose checks all pass exits with 0", async () => {
  const folder = sampleAfter(
    "UPDATE check_result SET passed = 1; INSERT INTO waiver VALUES (10, 'source_repository');",
  );
  const { stdout, exitCode } = await runScript("supply-chain", folder);
  expect(stdout).toContain("8 passed, 0 failed");
  expect(exitCode).toBe(0);
});

test("no evidence is an error, not a pass", async () => {
  const { stderr, exitCode } = await runScript("supply-chain", folderWith({}));
  expect(stderr).toContain("evidence.db does not exist");
  expect(exitCode).toBe(2);
});
