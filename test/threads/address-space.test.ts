// V8 ends the process if a new thread cannot reserve its memory, so the command must know before it starts one.
import { expect, test } from "vitest";
import { Project } from "../codegen/project.js";

const RULES = `
  .decl n(x: number)   n(range(0, 1500)).
  .decl near(x: number, y: number) .printsize near
  near(x, y % 1000) :- n(x), n(y), n(z), z < 3, x + z != y.
`;

test.runIf(process.platform === "linux").each([[["-j2"]], [["-j8", "-c"]]])(
  "%j under ulimit -v carries on with the threads that fit",
  async (flags) => {
    const project = Project.linked({ "near.dl": RULES });
    const command = [process.execPath, project.path("node_modules/tsouffle/dist/cli.js"), ...flags, "near.dl"];
    const result = await project.run("sh", ["-c", 'ulimit -v 1500000 && exec "$@"', "sh", ...command]);
    expect(result).toMatchObject({ stdout: "near\t1500000", stderr: "", exitCode: 0 });
  },
);
