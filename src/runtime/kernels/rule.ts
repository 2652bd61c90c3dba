// How a rule describes itself to the runtime. Generated modules are written against these classes and the builder of
// kernels, so a change to what they call is a new module format.
import type { Failure } from "../operators/failure.js";
import type { Operators } from "../operators/operators.js";
import type { FullBuilder } from "./full-builder.js";
import { BLANK, Name, type Term } from "./layout.js";

/** It is given a blank, a name for each relation that the rule reads, and as many variables as it has parameters left. */
export type RuleCode = (rule: RuleBuilder, blank: Name, ...names: Name[]) => void;

export type KernelCode = (kernel: FullBuilder) => unknown;

/** One order of a join. It runs once for each row of its first atom, or just once if it has none. */
export interface Kernel {
  readonly start?: { readonly atom: Name; readonly args: readonly Term[] };
  readonly code: KernelCode;
}

/** Kernels that all have the same effect. The driver chooses among them, and favours the earlier. */
export class Alternatives {
  readonly kernels: Kernel[] = [];

  from(atom: Name, args: readonly Term[], code: KernelCode): void {
    this.kernels.push({ start: { atom, args }, code });
  }

  once(code: KernelCode): void {
    this.kernels.push({ code });
  }
}

/**
 * An operation that can fail. A join tries it as early as that helps, and drops the rows for which it fails. The
 * operation's own kernel then looks for a failure that the rest of the rule does not guard against.
 */
export class Operation extends Alternatives {
  readonly apply: (...words: number[]) => number | Failure;
  /** A view tries it in the rule's place, so the rule does not hear of its failures. */
  readonly isInView: boolean;
  /** It may have failed since its kernel last ran. */
  isSuspect: boolean;

  constructor(apply: Operation["apply"], isInView: boolean) {
    super();
    this.apply = apply;
    this.isSuspect = this.isInView = isInView;
  }
}

export class RuleBuilder extends Alternatives {
  readonly operators: Operators;
  readonly operations: Operation[] = [];

  constructor(code: RuleCode, operators: Operators) {
    super();
    this.operators = operators;
    code(this, BLANK, ...Array.from({ length: Math.max(code.length - 2, 0) }, (_, number) => new Name(number)));
  }

  operation(apply: Operation["apply"], isInView = false): Operation {
    const operation = new Operation(apply, isInView);
    this.operations.push(operation);
    return operation;
  }
}
