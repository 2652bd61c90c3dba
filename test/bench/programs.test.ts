import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { findPrograms } from "../../bench/harness/programs.js";
import { folderWith, root } from "../examples/example.js";

test("a folder that holds no program, or a program without facts, is refused", () => {
  expect(() => findPrograms(folderWith({ "a/other.dl": "" }))).toThrow("holds a program.dl");
  expect(() => findPrograms(folderWith({ "a/program.dl": "" }))).toThrow("no folder named facts");
});

test.skipIf(process.platform === "win32")(
  "a program with functors runs in each of our modes and beside peers, all in one environment",
  async () => {
    const folder = folderWith({
      "programs/double/program.dl": `
        .functor twice(n: number): number
        .decl n, absent, doubled(n: number)
        .input n, absent
        .output doubled
        .printsize n
        doubled(@twice(x)) :- n(x), !absent(x).`,
      "programs/double/facts/n.facts": "1\n2\n",
      "programs/double/lib/functors.mjs": `
        const { GLIBC_TUNABLES, NODE_OPTIONS } = process.env;
        if (GLIBC_TUNABLES !== "glibc.malloc.hugetlb=0" || NODE_OPTIONS) throw new Error("another environment");
        export const twice = (n) => 2 * n;`,
      "peers/right/double": `#!/bin/sh
        [ "$GLIBC_TUNABLES" = glibc.malloc.hugetlb=0 ] && printf 'n\\t2\\n' && cp "$2/n.facts" "$4/doubled.csv"`,
      "peers/wrong/double": `#!/bin/sh
        printf 'n\\t2\\n'; echo 2 > "$4/doubled.csv"`,
    });
    for (const peer of ["right", "wrong"]) chmodSync(join(folder, "peers", peer, "double"), 0o755);
    const flags = "--programs programs --peers peers --huge-pages off --runs 1 --json results.json".split(" ");
    const { exitCode } = await execa("tsx", [join(root, "bench/main.ts"), ...flags], {
      cwd: folder,
      preferLocal: true,
      localDir: root,
      reject: false,
      env: { TSOUFFLE_BENCH_DIR: join(folder, "work"), NODE_OPTIONS: "--max-old-space-size=999" },
    });

    const [{ failures, timings, tables }] = JSON.parse(readFileSync(join(folder, "results.json"), "utf8")).sections;
    expect(failures).toEqual(["double, wrong: disagrees with compiled: doubled.csv has 1 rows, not 2"]);
    expect(exitCode).toBe(1);
    expect(Object.keys(timings.double)).toEqual(["compiled", "interpreted", "j2", "handle", "right"]);
    expect(Object.keys(tables[0].columns)).toEqual(["j2 / one thread", "compiled / right"]);
    expect(tables.at(-1).columns["generated module, MB"].double).toBeGreaterThan(0);
  },
  60_000,
);
