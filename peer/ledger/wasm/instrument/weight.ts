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

export const FRAME_OVERHEAD = 128;
const SLOT_BYTES = 8;

export class Weigher {
  readonly #locals: readonly number[];
  readonly #stack: Operands;
  #heaviest = 0;
  #branches = 0;
  #merges = 0;
  #assignments = 0;
  /** For each open block, how things stood when it was opened. */
  readonly #opened = [{ assignments: 0, path: 0 }];

  constructor(locals: readonly number[], stack: Operands) {
    this.#locals = locals;
    this.#stack = stack;
  }

  /**
   * `immediate` is what the validator returned, and `block` was the innermost before the operator. `inlinedBytes` are
   * those of the values of a function that may take the place of this call.
   */
  add({ name, makesValue, guarded, endsStretch }: Operator, immediate: number, block: Block, inlinedBytes = 0): void {
    const stack = this.#stack;
    stack.path += 1 + inlinedBytes + SLOT_BYTES * (makesValue ? (name.includes("call") ? immediate : 1) : 0);
    this.#heaviest = Math.max(this.#heaviest, stack.path);
    if (name === "else" || name === "end") this.#join(name, block);
    if (name === "local.set" || name === "local.tee") this.#assignments++;
    else if (name === "br_table") this.#branches += 1 + immediate;
    else if (name === "block" || name === "loop" || name === "if") {
      this.#opened.push({ assignments: this.#assignments, path: stack.path });
      // A loop gets a test of the fuel, and the engine's own of its stack.
      this.#branches += name === "loop" ? 3 : 1;
    } else if (name === "end") {
      const assigned = Math.min(this.#assignments - (this.#opened.pop()?.assignments ?? 0), this.#locals.length);
      this.#merges += (assigned + block.type.params.length + block.type.results.length) * (block.entries + 1);
    } else if (guarded || endsStretch || name === "br" || name === "return") this.#branches++;
  }

  /** Sets the path for what follows an arm or a block. */
  #join(name: "else" | "end", block: Block): void {
    const stack = this.#stack;
    const before = this.#opened.at(-1)?.path ?? 0;
    const through = block.unreachable ? before : stack.path;
    if (name === "end") stack.path = block.kind === "loop" ? through : Math.max(through, block.longest);
    else {
      stack.innermost.longest = Math.max(block.longest, through);
      stack.path = before;
    }
  }

  total(): Weight {
    const variables = this.#locals.length + this.#stack.deepest;
    const branches = atMost(this.#branches, MAX.branches, "blocks, branches, calls and divisions");
    // The first compiler copies its record of every variable at each branch, and the second joins what is assigned.
    const copies = atMost(variables * branches, MAX.copies, "locals and operands times branches");
    atMost(this.#merges, MAX.merges, "assigned locals times branches");
    // Locals and operands do not bound a frame: the optimizer may keep any value that is computed on one way through
    // the function. The byte for each operator bounds the code that all frames can run between two tests of the fuel.
    const width = this.#stack.heldVector || this.#locals.includes(V128) ? 2 : 1;
    const frameBytes = FRAME_OVERHEAD + (variables * SLOT_BYTES + this.#heaviest) * width;
    return {
      frameBytes: atMost(frameBytes, MAX.frameBytes, "bytes in its frame"),
      compileFuel: branches * FUEL.compileBranch + (copies + variables) * FUEL.compileCopy,
    };
  }
}
