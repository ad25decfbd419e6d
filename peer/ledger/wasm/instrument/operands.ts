// The types on a function's operand stack and its open blocks, kept as in the specification's validation algorithm.
import { MAX } from "./limits.js";
import { atMost, ModuleRefused } from "./refused.js";
import { type Signature, typeName, V128 } from "./types.js";

/** The type of an operand in code that cannot be reached, which fits any use. */
export const ANY = 0;

export interface Block {
  readonly kind: string;
  readonly type: Signature;
  readonly height: number;
  unreachable: boolean;
  /** The branches to its label. */
  entries: number;
  /** The largest `path` at any of them. */
  longest: number;
}

export class Operands {
  readonly blocks: Block[] = [];
  readonly #types: number[] = [];
  /** The most operands there have been at once. */
  deepest = 0;
  heldVector = false;
  /** How often a type was pushed or popped, which is the work of validation. */
  moves = 0;
  /** The weight of the heaviest way from the function's start to here. `Weigher` keeps it, and branches carry it. */
  path = 0;

  get height(): number {
    return this.#types.length;
  }

  get innermost(): Block {
    return this.blocks[this.blocks.length - 1] as Block;
  }

  push(type: number): void {
    const height = this.#types.push(type);
    this.moves++;
    if (type === V128) this.heldVector = true;
    if (height > this.deepest) this.deepest = atMost(height, MAX.operands, "operands at once");
  }

  pushAll(types: readonly number[]): void {
    for (const type of types) this.push(type);
  }

  pop(expected = ANY): number {
    const { height, unreachable } = this.innermost;
    this.moves++;
    if (this.#types.length === height) {
      if (unreachable) return ANY;
      throw new ModuleRefused(`${typeName(expected)} is needed, and the stack is empty`);
    }
    const type = this.#types.pop() as number;
    if (type !== expected && type !== ANY && expected !== ANY) {
      throw new ModuleRefused(`${typeName(expected)} is needed, and the stack has ${typeName(type)}`);
    }
    return type;
  }

  popAll(types: readonly number[]): void {
    for (let at = types.length - 1; at >= 0; at--) this.pop(types[at]);
  }

  /** Checks the topmost operands and leaves them as they are. */
  expect(types: readonly number[]): void {
    if (types.length === 0) return;
    const found = types.toReversed().map((type) => this.pop(type));
    this.pushAll(found.reverse());
  }

  apply({ params, results }: Signature): void {
    this.popAll(params);
    this.pushAll(results);
  }

  open(kind: string, type: Signature): void {
    atMost(this.blocks.length, MAX.nesting, "blocks within one another");
    this.blocks.push({ kind, type, height: this.#types.length, unreachable: false, entries: 0, longest: 0 });
    this.pushAll(type.params);
  }

  /** Turns the innermost block, an `if`, to its second arm. */
  otherwise(): void {
    const { type, entries, longest } = this.close();
    this.open("else", type);
    Object.assign(this.innermost, { entries, longest });
  }

  close(): Block {
    const block = this.innermost;
    this.popAll(block.type.results);
    if (this.#types.length !== block.height) throw new ModuleRefused("a block leaves values on the stack");
    this.blocks.pop();
    return block;
  }

  /** Notes a branch to the block `depth` levels out, and returns what it carries. */
  branch(depth: number): readonly number[] {
    const block = this.blocks[this.blocks.length - 1 - depth] as Block;
    block.entries++;
    block.longest = Math.max(block.longest, this.path);
    return block.kind === "loop" ? block.type.params : block.type.results;
  }

  /** Control does not go on from here. */
  abandon(): void {
    this.#types.length = this.innermost.height;
    this.innermost.unreachable = true;
  }
}
