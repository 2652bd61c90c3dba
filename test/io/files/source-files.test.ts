import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { includeFrom, readSourceFile } from "../../../src/io/files/source-files.js";
import { Diagnostics } from "../../../src/syntax/diagnostics.js";
import { print } from "../../../src/syntax/print.js";
import { readProgram } from "../../../src/syntax/read.js";
import { scratchFolder } from "../files.js";

function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

function readMain(folder, includeDirs = []) {
  const diagnostics = new Diagnostics();
  const include = includeFrom(includeDirs.map((name) => join(folder, name)));
  const { program } = readProgram(readSourceFile(join(folder, "main.dl")), { include }, diagnostics);
  return { text: print(program), findings: diagnostics.all };
}

const TEXT = '#define X "é☃😀"\nr(X, __LINE__).\n';
const utf16 = (text) => Buffer.from(text, "utf16le");

describe("a file as people save it", () => {
  test.each([
    ["UTF-8 with a mark", `\uFEFF${TEXT}`],
    ["UTF-16LE with a mark and CRLF", utf16(`\uFEFF${TEXT.replaceAll("\n", "\r\n")}`)],
    ["UTF-16BE with a mark", utf16(`\uFEFF${TEXT}`).swap16()],
    ["UTF-16LE with no mark", utf16(TEXT)],
    ["CR line ends", TEXT.replaceAll("\n", "\r")],
  ])("%s reads like the plain one, also when included", (_, saved) => {
    const expected = { text: 'r("é☃😀", 2).\n', findings: [] };
    expect(readMain(folderOf({ "main.dl": saved }))).toEqual(expected);
    expect(readMain(folderOf({ "main.dl": '#include "a.dl"', "a.dl": saved }))).toEqual(expected);
  });

  test("bytes that are not UTF-8 are kept, with one warning", () => {
    const { text, findings } = readMain(folderOf({ "main.dl": Buffer.from('\nr("é").\nr("ü").', "latin1") }));
    expect(text).toBe('r("\uDCE9").\nr("\uDCFC").\n');
    expect(findings).toMatchObject([{ severity: "warning", line: 2, column: 4, message: "this file is not UTF-8" }]);
  });

  test.each([
    ["UTF-32", Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0])],
    ["damaged UTF-16", utf16(`\uFEFF${TEXT}`).subarray(0, -1)],
  ])("%s is refused", (problem, saved) => {
    expect(() => readMain(folderOf({ "main.dl": saved }))).toThrow(`main.dl: this file is ${problem}`);
    const { findings } = readMain(folderOf({ "main.dl": '\n#include "a.dl"', "a.dl": saved }));
    expect(findings).toMatchObject([{ severity: "error", line: 2, message: expect.stringContaining(problem) }]);
  });

  test("a missing file is an invalid program", () => {
    expect(() => readMain(folderOf({}))).toThrow(expect.objectContaining({ code: "INVALID_PROGRAM" }));
  });
});

describe("an include", () => {
  test("is found beside the file that asks, and then in each folder in turn", () => {
    const folder = folderOf({
      "main.dl": '#include "sub/a.dl"\n#include "c.dl"',
      "sub/a.dl": '#include "b.dl"',
      "sub/b.dl": "beside().",
      "c.dl/not-a-file": "",
      "first/b.dl": "wrong().",
      "first/c.dl": "first().",
      "second/c.dl": "wrong().",
    });
    expect(readMain(folder, ["first", "second"])).toEqual({ text: "beside().\nfirst().\n", findings: [] });
  });

  test("follows links as the file system does, and knows a file by any of its names", () => {
    const folder = folderOf({
      "main.dl": '#include "link/a.dl"\n#include "store/b.dl"',
      "store/package/a.dl": '#include "../b.dl"',
      "store/b.dl": "#pragma once\nb().",
      "b.dl": "wrong().",
    });
    symlinkSync(join(folder, "store/package"), join(folder, "link"), "junction");
    expect(readMain(folder)).toEqual({ text: "b().\n", findings: [] });
  });
});
