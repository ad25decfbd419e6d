// What a function asks of the engine: stack while it runs, and time and memory while it is compiled.
import { FUEL, MAX } from "./limits.js";
import type { Block, Operands } from "./operands.js";
import type { Operator } from "./operators.js";
import { atMost } from "./refused.js";
import { V128 } from "./types.js";

export interface Weight {
  /** No less than the function's frame in any of V8's compilers. */
  readonly frameBytes: number;
  /** The work of V8's first compiler, beside that for the function's length. */
  readonly compileFuel: number;
}

const FRAME_OVERHEAD = 128;

export class Weigher {
  readonly #locals: readonly number[];
  readonly #stack: Operands;
  #operators = 0;
  #values = 0;
  #branches = 0;
  #merges = 0;
  #assignments = 0;
  /** For each open block, the count of assignments when it was opened. */
  readonly #opened = [0];

  constructor(locals: readonly number[], stack: Operands) {
    this.#locals = locals;
    this.#stack = stack;
  }

  /** `immediate` is what the validator returned, and `block` was the innermost before the operator. */
  add({ name, makesValue, guarded, endsStretch }: Operator, immediate: number, block: Block): void {
    this.#operators++;
    if (makesValue) this.#values += name.includes("call") ? immediate : 1;
    if (name === "local.set" || name === "local.tee") this.#assignments++;
    else if (name === "br_table") this.#branches += 1 + immediate;
    else if (name === "block" || name === "loop" || name === "if") {
      this.#opened.push(this.#assignments);
      // A loop gets a test of the fuel, and the engine's own of its stack.
      this.#branches += name === "loop" ? 3 : 1;
    } else if (name === "end") {
      const assigned = Math.min(this.#assignments - (this.#opened.pop() as number), this.#locals.length);
      this.#merges += (assigned + block.type.params.length + block.type.results.length) * (block.entries + 1);
    } else if (guarded || endsStretch || name === "br" || name === "return") this.#branches++;
  }

  total(): Weight {
    const variables = this.#locals.length + this.#stack.deepest;
    const branches = atMost(this.#branches, MAX.branches, "blocks, branches, calls and divisions");
    // The first compiler copies its record of every variable at each branch, and the second joins what is assigned.
    const copies = atMost(variables * branches, MAX.copies, "locals and operands times branches");
    atMost(this.#merges, MAX.merges, "assigned locals times branches");
    // Locals and operands do not bound a frame: the optimizer may keep any value that was ever computed. The byte for
    // each operator bounds the code that can run, in all the frames together, between two tests of the fuel.
    const slotBytes = this.#stack.heldVector || this.#locals.includes(V128) ? 16 : 8;
    const frameBytes = FRAME_OVERHEAD + (variables + this.#values) * slotBytes + this.#operators;
    return {
      frameBytes: atMost(frameBytes, MAX.frameBytes, "bytes in its frame"),
      compileFuel: branches * FUEL.compileBranch + (copies + variables) * FUEL.compileCopy,
    };
  }
}
