// Mounts, Windows and disks that ignore case are not at hand, so the calls that would meet them are mocked.
import { chmodSync, chownSync, lstatSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { open, rename } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { replaceFile } from "../../../src/io/files/output-file.js";
import { relation, scratchFolder } from "../files.js";

vi.mock("node:fs", async (original) => {
  const real = await original();
  return { ...real, lstatSync: vi.fn(real.lstatSync) };
});
vi.mock("node:fs/promises", async (original) => {
  const real = await original();
  return { ...real, rename: vi.fn(real.rename), open: vi.fn(real.open) };
});
afterEach(() => vi.resetAllMocks());

const failure = (code) => Object.assign(new Error(code), { code });

function existing() {
  const folder = scratchFolder();
  const path = join(folder, "r.csv");
  writeFileSync(path, "before\n");
  const expectOnly = (text) => {
    expect(readdirSync(folder)).toEqual(["r.csv"]);
    expect(readFileSync(path, "utf8")).toBe(text);
  };
  return { folder, path, expectOnly, replace: (text) => replaceFile(path, [Buffer.from(text)]) };
}

// Only the superuser can give a file to someone else.
describe.runIf(process.geteuid?.() === 0)("a file of another user", () => {
  test("keeps its owner and group", async () => {
    const { path, replace, expectOnly } = existing();
    chownSync(path, 1234, 5678);
    await replace("after\n");
    expect(statSync(path)).toMatchObject({ uid: 1234, gid: 5678 });
    expectOnly("after\n");
  });

  test("keeps them when the writer may not give files away", async () => {
    const { folder, path, replace, expectOnly } = existing();
    chownSync(path, 1234, 5678);
    chmodSync(path, 0o666);
    chmodSync(folder, 0o777);
    process.seteuid(65534);
    await replace("after\n").finally(() => process.seteuid(0));
    expect(statSync(path)).toMatchObject({ uid: 1234, gid: 5678 });
    expectOnly("after\n");
  });
});

describe("a file that is a mount point", () => {
  test.each(["", "less\n", "much more\n".repeat(100_000)])("is overwritten (%#)", async (text) => {
    const { replace, expectOnly } = existing();
    rename.mockRejectedValue(failure("EBUSY"));
    await replace(text);
    expectOnly(text);
  });

  test("is as it was if its own disk has no room", async () => {
    const { path, replace, expectOnly } = existing();
    const real = await vi.importActual("node:fs/promises");
    rename.mockRejectedValue(failure("EBUSY"));
    open.mockImplementation(async (name, ...rest) => {
      const file = await real.open(name, ...rest);
      if (name !== path) return file;
      const write = file.write.bind(file);
      const room = 10;
      file.write = (bytes, offset, length, position) =>
        position < room
          ? write(bytes, offset, Math.min(length, room - position), position)
          : Promise.reject(failure("ENOSPC"));
      return file;
    });
    await expect(replace("more than there is room for\n")).rejects.toThrow("the disk is full");
    expectOnly("before\n");
  });

  test("is written in a folder that is mounted read-only", async () => {
    const { replace, expectOnly } = existing();
    open.mockRejectedValueOnce(failure("EROFS"));
    await replace("new\n");
    expectOnly("new\n");
  });
});

describe("on Windows, a file that another program holds", () => {
  function onWindows() {
    const platform = Object.getOwnPropertyDescriptor(process, "platform");
    Object.defineProperty(process, "platform", { value: "win32" });
    onTestFinished(() => Object.defineProperty(process, "platform", platform));
    return existing();
  }

  test("is replaced once it is let go", async () => {
    const { replace, expectOnly } = onWindows();
    for (const code of ["EPERM", "EACCES", "EBUSY"]) rename.mockRejectedValueOnce(failure(code));
    await replace("after\n");
    expect(rename).toHaveBeenCalledTimes(4);
    expectOnly("after\n");
  });

  test("is as it was if it never is", async () => {
    const { replace, expectOnly } = onWindows();
    rename.mockRejectedValue(failure("EPERM"));
    await expect(replace("after\n")).rejects.toMatchObject({ code: "IO_FAILED" });
    expectOnly("before\n");
  });
});

describe("two outputs whose names differ only in case", () => {
  function twoOutputs() {
    const file = relation({ n: "number" });
    const { relations } = file.context.schema;
    relations.push({ ...relations[0], name: "R" });
    return file;
  }

  test("are refused, before either is written, on a disk that ignores case", async () => {
    const real = await vi.importActual("node:fs");
    lstatSync.mockImplementation((path, options) => {
      const name = readdirSync(dirname(path)).find((name) => name.toLowerCase() === basename(path).toLowerCase());
      return real.lstatSync(name ? join(dirname(path), name) : path, options);
    });
    const file = twoOutputs();
    await expect(file.save([[1]])).rejects.toMatchObject({
      code: "IO_FAILED",
      message: expect.stringMatching(/r\.csv and .*R\.csv.*\n.*filename=/),
    });
    expect(readdirSync(file.folder)).toEqual([]);
  });

  test.runIf(process.platform === "linux")("are both written on any other", async () => {
    const file = twoOutputs();
    await file.save([[1]]);
    expect(readdirSync(file.folder).sort()).toEqual(["R.csv", "r.csv"]);
  });
});
