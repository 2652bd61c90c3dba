// Times a whole process. Node cannot ask for a child's peak memory, so `time` does, where there is one.
import { execa, execaSync } from "execa";
import type { Measurement } from "../results.js";

export type Command = readonly [file: string, ...args: string[]];

interface Meter {
  readonly command: Command;
  readonly bytesPerUnit: number;
}

const PEAK = /^\s*(\d+)\s+maximum resident set size/m;

/** GNU `time` is told to answer in the words that BSD `time` uses. */
const METERS: readonly Meter[] = [
  { command: ["time", "-f", "%M maximum resident set size"], bytesPerUnit: 1024 },
  { command: ["time", "-l"], bytesPerUnit: process.platform === "darwin" ? 1 : 1024 },
];

const meter = METERS.find(({ command: [file, ...flags] }) =>
  PEAK.test(execaSync(file, [...flags, process.execPath, "--version"], { reject: false }).stderr ?? ""),
);

export const measuresMemory = meter !== undefined;

interface ProcessOptions {
  readonly cwd: string;
  readonly hugePages: boolean;
  readonly env?: NodeJS.ProcessEnv;
}

export async function timeProcess(
  command: Command,
  { cwd, hugePages, env: ownEnv }: ProcessOptions,
): Promise<{ readonly measurement: Measurement; readonly stdout: string }> {
  const [file, ...args] = meter ? [...meter.command, ...command] : command;
  const env = {
    ...ownEnv,
    // Our scripts ask for huge pages unless this is set, so it is always set, and alike for every engine.
    GLIBC_TUNABLES: `glibc.malloc.hugetlb=${Number(hugePages)}`,
    // Node reads these certificates at each start, which is the cost of one machine's set-up and not of either engine.
    NODE_EXTRA_CA_CERTS: undefined,
    NODE_OPTIONS: undefined,
  };
  const start = performance.now();
  const { stdout, stderr } = await execa(file, args, { cwd, env, stdin: "ignore" });
  const seconds = (performance.now() - start) / 1000;
  const megabytes = meter && (Number(PEAK.exec(stderr)?.[1]) * meter.bytesPerUnit) / 2 ** 20;
  return { measurement: { seconds, megabytes }, stdout };
}
