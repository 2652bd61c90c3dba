// The stages that end a kernel.
import type { Relation } from "../relations/relation.js";
import type { Pipeline } from "./pipeline.js";
import { HASHING, Stage } from "./stage.js";

export class Insert extends Stage {
  override weight = HASHING;
  private readonly pipeline: Pipeline;
  private readonly head: Relation;
  private readonly row: Int32Array;
  /** The row has no variable, so one is all that the kernel can derive. */
  private readonly isConstant: boolean;

  constructor(pipeline: Pipeline, head: Relation, row: Int32Array, isConstant: boolean) {
    super();
    this.pipeline = pipeline;
    this.head = head;
    this.row = row;
    this.isConstant = isConstant;
  }

  accept(words: Int32Array, count: number): number {
    const { pipeline, head, row } = this;
    if (pipeline.appends) head.table.append(words, row, count);
    else head.insert(words, row, count);
    pipeline.derived += count;
    pipeline.isSatisfied = this.isConstant;
    return 0;
  }
}

/** Hands each row to a function. */
export class ForEach extends Stage {
  private readonly pipeline: Pipeline;
  private readonly action: (words: Int32Array, at: number) => void;

  constructor(pipeline: Pipeline, action: (words: Int32Array, at: number) => void) {
    super();
    this.pipeline = pipeline;
    this.action = action;
  }

  accept(words: Int32Array, count: number): number {
    for (let at = 0; at < count; at++) this.action(words, at);
    this.pipeline.derived += count;
    return 0;
  }
}
