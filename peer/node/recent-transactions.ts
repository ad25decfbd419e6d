import type { Hash } from "../../data-model/index.js";

const PER_GENERATION = 262_144;
const WORDS = 1 << 18;

/** A Bloom filter with all of a hash's bits in one word. It holds every block after the time `sinceMs`. */
interface Generation {
  readonly words: Int32Array;
  readonly sinceMs: number;
  size: number;
}

function generation(sinceMs: number): Generation {
  return { words: new Int32Array(WORDS), sinceMs, size: 0 };
}

function wordOf(hash: Hash): number {
  return Number.parseInt(hash.slice(0, 5), 16) % WORDS;
}

function bitsOf(hash: Hash): number {
  const choice = Number.parseInt(hash.slice(5, 9), 16);
  return (1 << choice) | (1 << (choice >>> 5)) | (1 << (choice >>> 10));
}

/**
 * Shows that most new transactions are in no block, without a search of the store, which costs most when it
 * finds nothing. A block is later than its transactions, so a recent transaction can only be in a recent block.
 */
export class RecentTransactions {
  #young: Generation;
  #old: Generation | undefined;

  /** `lastBlockMs` is the time of the last block that will not be added. */
  constructor(lastBlockMs: number) {
    this.#young = generation(lastBlockMs);
  }

  add(transactions: readonly { readonly hash: Hash }[], blockMs: number): void {
    const young = this.#young;
    for (const { hash } of transactions) {
      const word = wordOf(hash);
      young.words[word] = (young.words[word] as number) | bitsOf(hash);
    }
    young.size += transactions.length;
    if (young.size >= PER_GENERATION) [this.#old, this.#young] = [young, generation(blockMs)];
  }

  /** False only if the transaction is certainly in no block. */
  mayHold(hash: Hash, createdMs: number): boolean {
    if (createdMs < (this.#old ?? this.#young).sinceMs) return true;
    const word = wordOf(hash);
    const bits = bitsOf(hash);
    const holds = (filter?: Generation): boolean => ((filter?.words[word] ?? 0) & bits) === bits;
    return holds(this.#young) || holds(this.#old);
  }
}
