// One kernel of one version of a rule, ready to run over any rows of its first atom.
import type { KernelContext } from "../kernels/builder.js";
import type { Pipeline } from "../kernels/pipeline.js";
import type { Kernel } from "../kernels/rule.js";
import { StartSpans } from "../kernels/spans.js";
import type { Database } from "./database.js";

export class Scan {
  /** Absent for a kernel that has no first atom, and runs once. */
  readonly source: StartSpans | undefined;
  /** The rows with the first atom's constants are found by an index. */
  readonly isIndexed: boolean;
  private readonly db: Database;
  private readonly context: KernelContext;
  private readonly kernel: Kernel;
  private built: Pipeline | undefined = undefined;

  constructor(db: Database, context: KernelContext, kernel: Kernel, isIndexed: boolean) {
    this.db = db;
    this.context = context;
    this.kernel = kernel;
    this.isIndexed = isIndexed;
    this.source = this.open();
  }

  /** Most kernels never run, so each is built when it first does. */
  get pipeline(): Pipeline {
    if (!this.built) {
      const { start, code } = this.kernel;
      const builder = this.db.builder(this.context);
      code(start ? builder.start(start.atom, start.args, this.source!) : builder);
      this.built = builder.build();
    }
    return this.built;
  }

  /** Finds the rows of the first atom, and counts them. Its index must be up to date. */
  locate(): number {
    return this.source ? this.source.locate() : 1;
  }

  /** Hands the pipeline up to a batch of those rows. */
  start(from: number, to: number): void {
    this.source?.select(from, to);
    this.pipeline.start();
  }

  release(): void {
    this.built?.abandon();
    this.built?.release();
  }

  private open(): StartSpans | undefined {
    const { start } = this.kernel;
    if (!start) return undefined;
    const { table, isDelta } = this.context.readings[start.atom.number]!;
    const window = isDelta ? table.delta : table.all;
    if (!this.isIndexed) return new StartSpans(window);
    const { symbols } = this.context.store;
    const key = start.args.flatMap((arg, column) => (typeof arg === "object" ? [] : column));
    const constants = start.args.flatMap((arg) =>
      typeof arg === "string" ? symbols.intern(arg) : typeof arg === "number" ? arg : [],
    );
    return new StartSpans(window, table.hashIndex(key, isDelta), constants);
  }
}
