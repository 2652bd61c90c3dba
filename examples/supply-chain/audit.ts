// Runs the policies, and reads the chain of dependencies behind each violation off its proof.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Fact, output, Program, type Proof, runSouffle } from "tsouffle";

@output("verdict")
class Verdict extends Fact<"verdict"> {
  constructor(
    readonly policy: string,
    readonly target: string,
    readonly passed: boolean,
  ) {
    super();
  }

  toRow(): [string, string, number] {
    return [this.policy, this.target, Number(this.passed)];
  }

  static fromRow([policy, target, passed]: [string, string, number]): Verdict {
    return new Verdict(policy, target, passed === 1);
  }
}

@output("violation")
class Violation extends Fact<"violation"> {
  constructor(
    readonly policy: string,
    readonly target: string,
    readonly culprit: string,
    readonly how: string,
    readonly check: string,
  ) {
    super();
  }
}

const Policies = new Program({
  name: "policies",
  source: new URL("./policies.dl", import.meta.url),
  outputs: [Verdict, Violation],
});

/** Prints each verdict on the `evidence.db` in this folder, and tells whether all were passes. */
export async function audit(folder: string): Promise<boolean> {
  // Missing facts count as empty relations, and no evidence must not look like no violations.
  const database = join(folder, "evidence.db");
  if (!existsSync(database)) throw new Error(`${database} does not exist`);

  return runSouffle(Policies, { mode: "compiled", factDir: folder, provenance: true }, async (prog) => {
    await prog.run();
    const verdicts = prog
      .getFacts(Verdict)
      .sort((a, b) => a.target.localeCompare(b.target) || a.policy.localeCompare(b.policy));
    if (verdicts.length === 0) throw new Error(`no policy applies to any component in ${database}`);

    for (const { policy, target, passed } of verdicts) {
      console.log(`${passed ? "PASS" : "FAIL"}  ${target}  ${policy}`);
      for (const violation of prog.getFacts(Violation, { policy, target })) {
        console.log(`      ${violation.culprit} ${violation.how} ${violation.check}`);
        const chain = dependencyChain((await prog.explain(violation))!);
        if (chain.length > 0) console.log(`      through ${[target, ...chain].join(" > ")}`);
      }
    }
    const failed = verdicts.filter(({ passed }) => !passed).length;
    console.log(`\n${verdicts.length - failed} passed, ${failed} failed`);
    return failed === 0;
  });
}

/** Each `uses` in a proof rests on the one before it. A proof has the least height, so this chain is a shortest one. */
function dependencyChain(proof: Proof): unknown[] {
  const previous = ({ premises }: Proof): Proof | undefined => premises.find(({ fact }) => fact.relation === "uses");
  const chain: unknown[] = [];
  for (let step = previous(proof); step; step = previous(step)) chain.push(step.fact.row[1]);
  return chain.reverse();
}
