// Gives the variables of a kernel their vectors, as its stages are made one after another.
import { VECTOR_STRIDE } from "../storage/vectors.js";
import type { Pipeline } from "./pipeline.js";
import { type Cache, Fill, type Stage } from "./stage.js";

/** A variable or an atom of a rule, as its kernels name it. */
export class Name {
  /** For an atom, its position among the relations that the rule reads. */
  readonly number: number;

  constructor(number = -1) {
    this.number = number;
  }
}

/** A variable, a word, or the text of a symbol. */
export type Term = Name | number | string;

/** Stands for a column or a field whose value does not matter. */
export const BLANK = /* @__PURE__ */ new Name();

/** The steps of a kernel, or of a body inside one, before they have vectors. */
export class Block {
  readonly parent: Block | undefined;
  readonly steps: ((layout: Layout) => void)[] = [];
  /** For each variable that is bound: the last step that uses it, or -1. */
  readonly lastUses = new Map<Name, number>();
  /** The variables that it takes from the blocks around it. */
  readonly imports: Name[] = [];

  constructor(parent?: Block) {
    this.parent = parent;
  }

  knows(term: Term): boolean {
    return typeof term !== "object" || this.lastUses.has(term) || this.parent?.knows(term) === true;
  }

  /** The step uses those of the terms that are known, and binds the others. */
  add(terms: readonly Term[], step: (layout: Layout) => void): void {
    for (const term of terms.filter((each) => this.knows(each))) {
      if (typeof term !== "object") continue;
      if (!this.lastUses.has(term)) this.imports.push(term);
      this.lastUses.set(term, this.steps.length);
    }
    for (const term of terms) if (term !== BLANK && !this.knows(term)) this.lastUses.set(term as Name, -1);
    this.steps.push(step);
  }
}

/** Vectors that pass from one batch into the batches that are made from it. */
export interface Carried {
  readonly from: Int32Array;
  readonly to: Int32Array;
}

/** A stage with a body. */
export interface Holder {
  /** The first stage of the body. */
  body: Stage | undefined;
  /** What the body must forget before each batch. */
  readonly caches: Cache[];
}

export class Layout {
  readonly pipeline: Pipeline;
  /** How many words of the frame it has handed out. */
  size = 0;
  /** In a body inside the kernel: its stage, and the vector that counts what each row outside has been given. */
  holder: Holder | undefined;
  counts = -1;
  readonly #intern: (text: string) => number;
  readonly #stride: number;
  #block = new Block();
  #step = 0;
  #vectors = new Map<Name, number>();
  #constants: number[] = [];
  #link: (stage: Stage) => void = () => {};

  constructor(pipeline: Pipeline, intern: (text: string) => number) {
    this.pipeline = pipeline;
    this.#intern = intern;
    this.#stride = Math.min(2 * pipeline.capacity, VECTOR_STRIDE);
  }

  /** Makes the stages of a block. */
  lay(block: Block): void {
    this.#block = block;
    for (this.#step = 0; this.#step < block.steps.length; this.#step++) block.steps[this.#step]!(this);
  }

  /** Makes the stages of a body, whose first batch has these `vectors`. The step that holds it can then go on. */
  layBody(block: Block, vectors: Map<Name, number>, holder: Holder, counts: number): void {
    const outer = [this.#block, this.#step, this.#vectors, this.#link, this.holder, this.counts] as const;
    [this.#vectors, this.holder, this.counts] = [vectors, holder, counts];
    this.#link = (first) => {
      holder.body = first;
    };
    this.lay(block);
    [this.#block, this.#step, this.#vectors, this.#link, this.holder, this.counts] = outer;
  }

  newVector(): number {
    this.size += this.#stride;
    return this.size - this.#stride;
  }

  /** For a term that is known. */
  vector(term: Term): number {
    if (typeof term === "object") return this.#vectors.get(term)!;
    const vector = this.newVector();
    this.#constants.push(vector, typeof term === "string" ? this.#intern(term) : term);
    return vector;
  }

  vectors(terms: readonly Term[]): Int32Array {
    return new Int32Array(terms.map((term) => this.vector(term)));
  }

  isUsedLater(variable: Term): boolean {
    return (this.#block.lastUses.get(variable as Name) ?? -1) > this.#step;
  }

  bind(variable: Term): number {
    const vector = this.newVector();
    this.#vectors.set(variable as Name, vector);
    return vector;
  }

  /** The vectors that later steps use. The others can no longer be asked for. */
  live(): Int32Array {
    for (const variable of this.#vectors.keys()) if (!this.isUsedLater(variable)) this.#vectors.delete(variable);
    return new Int32Array([...this.#vectors.values()]);
  }

  /** For a stage that makes several rows of one, and so must leave its own batch as it is. */
  carry(): Carried {
    const from = this.live();
    return { from, to: new Int32Array([...this.#vectors.keys()].map((variable) => this.bind(variable))) };
  }

  /** Adds a stage, after one that fills in the constants that it has asked for. */
  add<Added extends Stage>(stage: Added): Added {
    if (this.#constants.length > 0) this.add(new Fill(this.#constants.splice(0)));
    this.#link(stage);
    this.#link = (next) => stage.link(next);
    this.pipeline.stages.push(stage);
    return stage;
  }
}
