import { randomInt } from "node:crypto";
import type { InstructionBox } from "../../client/node.js";

/** An entity, and the instructions that must run before it exists. */
export type Made<T> = readonly [T, ...InstructionBox[]];

/** The most entities of one kind that a run keeps in mind. */
export const POOL_SIZE = 10_000;

export function anyOf<T>(items: readonly T[]): T {
  return items[randomInt(items.length)] as T;
}

/** One of the items other than this one, if there is any other. */
export function anyBut<T>(items: readonly T[], excluded: T): T {
  const index = randomInt(items.length);
  return items[items[index] === excluded ? (index + 1) % items.length : index] as T;
}

/** Entities that are on the ledger, and that no transaction under way is about to change. */
export class Pool<T> {
  readonly #items: T[] = [];

  add(item: T): void {
    if (this.#items.length < POOL_SIZE) this.#items.push(item);
  }

  /**
   * Takes one out at random, or if there is none has one made in the same transaction.
   * Whoever changes it adds it again, but not after a failure: then its state is in doubt.
   */
  take(make: () => Made<T>): Made<T> {
    const items = this.#items;
    if (items.length === 0) return make();
    const index = randomInt(items.length);
    const item = items[index] as T;
    items[index] = items.at(-1) as T;
    items.pop();
    return [item];
  }
}
