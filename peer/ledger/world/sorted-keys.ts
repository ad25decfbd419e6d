import type { Key } from "../storage.js";

const CHUNK = 512;

/** The first position in `0..length` at which `passed` holds, given that it holds from there on. */
export function firstWhere(length: number, passed: (position: number) => boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passed(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** An ordered set of keys, in chunks so that a change moves few of them. It may be changed between calls of `next`. */
export class SortedKeys {
  readonly #chunks: Key[][] = [];

  add(key: Key): void {
    const at = Math.min(this.#chunkOf(key), this.#chunks.length - 1);
    const chunk = this.#chunks[at];
    if (chunk === undefined) {
      this.#chunks.push([key]);
      return;
    }
    const position = positionIn(chunk, key);
    if (chunk[position] === key) return;
    chunk.splice(position, 0, key);
    if (chunk.length > 2 * CHUNK) this.#chunks.splice(at + 1, 0, chunk.splice(CHUNK));
  }

  delete(key: Key): void {
    const at = this.#chunkOf(key);
    const chunk = this.#chunks[at] ?? [];
    const position = positionIn(chunk, key);
    if (chunk[position] !== key) return;
    chunk.splice(position, 1);
    if (chunk.length === 0) this.#chunks.splice(at, 1);
  }

  /** The least key that starts with `prefix` and is above `after`. */
  next(prefix: Key, after?: Key): Key | undefined {
    const least = after === undefined || after < prefix ? prefix : `${after}\x00`;
    const chunk = this.#chunks[this.#chunkOf(least)];
    const key = chunk?.[positionIn(chunk, least)];
    return key?.startsWith(prefix) ? key : undefined;
  }

  #chunkOf(key: Key): number {
    return firstWhere(this.#chunks.length, (at) => (this.#chunks[at]?.at(-1) as Key) >= key);
  }
}

function positionIn(chunk: readonly Key[], key: Key): number {
  return firstWhere(chunk.length, (position) => (chunk[position] as Key) >= key);
}
