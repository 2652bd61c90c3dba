// The process that holds a handle belongs to the user. Each test starts one, and looks at what becomes of it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, onTestFinished, test } from "vitest";
import { folder } from "../../bindings/setup.js";
import { Project } from "../../codegen/project.js";

const PRELUDE = `import { writeSync } from "node:fs";
  import { Program } from "tsouffle";
  const [datalogDir, argument] = process.argv.slice(1);
  const say = (text) => writeSync(1, text + "\\n");
  const text = ".decl a(n: number) .output a .printsize a a(1).";
  const open = (options) => new Program({ name: "p", source: { text } }).open({ datalogDir, ...options });`;

const nodeArgs = (script, ...args) => ["--input-type=module", "-e", PRELUDE + script, "--", ...args];

/** Starts a host, and waits until it prints. `end` signals it, and gives how it ended. */
async function startHost(script, ...args) {
  const host = spawn(process.execPath, nodeArgs(script, ...args), { detached: true });
  onTestFinished(() => host.kill("SIGKILL"));
  let printed = "";
  for (const stream of [host.stdout, host.stderr]) stream.on("data", (text) => (printed += text));
  const closed = once(host, "close");
  await Promise.race([once(host.stdout, "data"), closed]);
  return async (signal, target = host.pid) => {
    process.kill(target === "group" ? -host.pid : target, signal);
    const patience = setTimeout(() => host.kill("SIGKILL"), 10_000);
    const [code, killer] = await closed;
    clearTimeout(patience);
    return { ending: killer ?? code, printed };
  };
}

function isAlive(pid) {
  try {
    process.kill(pid, 0);
    // One whose parent has gone stays listed until something reaps it.
    return !existsSync(`/proc/${pid}/stat`) || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

const GRACEFUL = `const alive = setInterval(() => {}, 1000);
  const finish = () => setTimeout(() => (say("finished"), clearInterval(alive)), 100);`;

/** As on a system with no shell, where signal listeners have to do the cleaning up. */
const NO_SHELL = `const processes = (await import("node:child_process")).default;
  const { spawn } = processes;
  processes.spawn = (file, ...rest) => spawn(file === "/bin/sh" ? "/nowhere/sh" : file, ...rest);`;

describe.skipIf(process.platform === "win32")("a signal to a host with an open handle", () => {
  describe.each([
    ["a shell", ""],
    ["no shell", NO_SHELL],
  ])("where there is %s", (_system, setUp) => {
    test.each([
      ["set before open", 'process.once("SIGTERM", finish); await open();'],
      ["put first after open", 'await open(); process.prependOnceListener("SIGTERM", finish);'],
    ])("lets a once-only handler, %s, finish", async (_when, script) => {
      const datalogDir = folder();
      const end = await startHost(`${setUp} ${GRACEFUL} ${script} setImmediate(say, "open");`, datalogDir);
      expect(await end("SIGTERM")).toEqual({ ending: 0, printed: "open\nfinished\n" });
      expect(readdirSync(datalogDir)).toEqual([]);
    });

    test("ends a host that has no handler, and the folder goes", async () => {
      const parent = folder({ "it's $(a) \\n%s é\n/keep": "" });
      const datalogDir = join(parent, readdirSync(parent)[0]);
      const end = await startHost(`${setUp} ${GRACEFUL} await open(); await open(); say("open");`, datalogDir);
      expect(readdirSync(datalogDir)).toHaveLength(3);
      expect((await end("SIGINT", "group")).ending).toBe("SIGINT");
      expect(readdirSync(datalogDir)).toEqual(["keep"]);
    });
  });

  test("ends a host that is too busy to turn its event loop", async () => {
    const end = await startHost(
      'await open(); say("open"); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);',
      folder(),
    );
    expect((await end("SIGINT")).ending).toBe("SIGINT");
  });

  test("meets no listener of ours, while outputs are written or after", async () => {
    const script = `const seen = new Set();
      process.on("newListener", (event) => String(event).startsWith("SIG") && seen.add(event));
      for (const mode of ["interpreted", "compiled"]) {
        const handle = await open({ mode, outputDir: datalogDir });
        await handle.run();
        await handle.close();
      }
      say(JSON.stringify([...seen]));`;
    expect((await execa(process.execPath, nodeArgs(script, folder()))).stdout).toBe("[]");
  });

  test("removes an output that is half written", async () => {
    const outputDir = folder();
    const script = `const file = await (await import("node:fs/promises")).open(process.execPath);
      Object.getPrototypeOf(file).write = () => new Promise(() => say("writing"));
      await file.close();
      ${GRACEFUL} await (await open({ mode: "compiled", outputDir: datalogDir })).run();`;
    const end = await startHost(script, outputDir);
    expect(readdirSync(outputDir)).toEqual([expect.stringMatching(/\.tmp$/)]);
    expect((await end("SIGTERM")).ending).toBe("SIGTERM");
    expect(readdirSync(outputDir)).toEqual([]);
  });

  test("leaves a folder that keepFiles asks for", async () => {
    const datalogDir = folder();
    const end = await startHost(`${GRACEFUL} await open({ keepFiles: true }); await open(); say("open");`, datalogDir);
    await end("SIGKILL");
    expect(readdirSync(datalogDir)).toHaveLength(1);
  });
});

describe.skipIf(process.platform === "win32")("an evaluator", () => {
  /** Says its process id and then blocks, as inside one step that takes very long. */
  const stuck = (notes) => `import { writeFileSync } from "node:fs";
    writeFileSync(${JSON.stringify(join(notes, "pid"))}, String(process.pid));
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000);`;

  test.each([
    ["that is built in", 'process.env.NODE_OPTIONS = "--import=" + argument + "/stuck.mjs";', "{}"],
    ["behind a wrapper script", "", '{ souffleBin: argument + "/wrapper.mjs" }'],
  ])("%s, and is busy, ends when its host is killed outright", async (_kind, setUp, options) => {
    const [datalogDir, notes] = [folder(), folder()];
    const wrapper = `#!/bin/sh\n"${process.execPath}" "\${0%/*}/stuck.mjs"\nexit $?`;
    const tools = folder({ "stuck.mjs": stuck(notes), "wrapper.mjs": wrapper });
    const script = `${setUp} const handle = await open(${options}); say("open"); await handle.run();`;
    const end = await startHost(script, datalogDir, tools);
    const pid = () => Number(readFileSync(join(notes, "pid"), "utf8"));
    await expect.poll(pid, { timeout: 20_000 }).toBeGreaterThan(0);
    const evaluator = pid();
    onTestFinished(() => isAlive(evaluator) && process.kill(evaluator, "SIGKILL"));
    await end("SIGKILL");
    await expect.poll(() => isAlive(evaluator), { timeout: 5000 }).toBe(false);
    expect(readdirSync(datalogDir)).toEqual([]);
  });

  test("that finds no free descriptors fails by name, and the host carries on", async () => {
    const script = `const { closeSync, openSync } = await import("node:fs");
      const handles = await Promise.all(Array.from({ length: 30 }, () => open()));
      // Each spawn meets a full table, whenever the other runs happen to close their files.
      const processes = (await import("node:child_process")).default;
      const { spawn } = processes.ChildProcess.prototype;
      processes.ChildProcess.prototype.spawn = function (options) {
        const taken = [];
        try { for (;;) taken.push(openSync("/dev/null")); } catch {}
        try { return spawn.call(this, options); } finally { for (const each of taken) closeSync(each); }
      };
      const failures = await Promise.all(handles.map((handle) => handle.run().catch((error) => error)));
      say([...new Set(failures.map(({ name, code, message }) => [name, code, /EMFILE/.test(message)].join()))]);
      processes.ChildProcess.prototype.spawn = spawn;
      await handles[0].run();
      say(handles[0].stdout);`;
    const args = ["-c", 'ulimit -n 64; exec "$@"', "sh", process.execPath, ...nodeArgs(script, folder())];
    expect((await execa("sh", args)).stdout).toBe("SouffleError,EVALUATOR_FAILED,true\na\t1\n");
  });
});

test.skipIf(process.platform === "win32")("a host whose working directory is gone is told so by name", async () => {
  const script = `process.chdir(argument);
    (await import("node:fs")).rmdirSync(argument);
    for (const options of [{ datalogDir: undefined }, { datalogDir: "rules" }, {}]) {
      const opened = open(options).then((handle) => handle.close());
      say(await opened.then(() => "opened", ({ code, message }) => code + " " + /working directory/.test(message)));
    }`;
  const { stdout } = await execa(process.execPath, nodeArgs(script, folder(), folder()));
  expect(stdout.split("\n")).toEqual(["IO_FAILED true", "IO_FAILED true", "opened"]);
});

describe("the evaluator runs, after a change of folder, though the host was started with", () => {
  const project = () =>
    Project.linked({
      "set up.cjs": "",
      "setup.mjs": "",
      "node_modules/agent/index.js": "",
      "elsewhere/main.mjs": `${PRELUDE.replace("slice(1)", "slice(2)")}
        process.chdir(datalogDir);
        const handle = await open();
        await handle.run({ signal: AbortSignal.timeout(20_000) });
        say(handle.stdout);`,
    });

  test.each([
    ['--require "./set up.cjs" --max-old-space-size=500', []],
    ["-r agent --import=./setup.mjs --experimental_loader ./setup.mjs", []],
    ["", ["--require", "./set up.cjs"]],
  ])("NODE_OPTIONS='%s' and the flags %j", async (NODE_OPTIONS, flags) => {
    const result = await project().run("node", [...flags, "elsewhere/main.mjs", folder()], { env: { NODE_OPTIONS } });
    expect(result.stdout, result.stderr).toBe("a\t1\n");
  });

  test("a debugger's port, or a type of input", async () => {
    const server = createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    const { port } = server.address();
    await once(server.close(), "close");
    const script = `process.env.NODE_OPTIONS = "--inspect-brk=127.0.0.1:${port} --input-type=module";
      const handle = await open();
      await handle.run({ signal: AbortSignal.timeout(10_000) });
      say(handle.stdout);`;
    expect((await execa(process.execPath, nodeArgs(script, folder()))).stdout).toBe("a\t1\n");
  });
});
