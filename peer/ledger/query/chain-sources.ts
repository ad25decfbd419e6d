// Blocks and transactions come newest first, so their keys count down from the largest position.
import type { CommittedTransaction, SignedBlock, SignedTransaction } from "../../../data-model/index.js";
import type { ChainReader, Key } from "../storage.js";
import { type Entry, type Probe, positionIn, positionKey, type Source } from "./source.js";

const TOP = Number.MAX_SAFE_INTEGER;
const BLOCK_TRANSACTIONS = 512;

function newestFirst(position: number): Key {
  return positionKey(TOP - position);
}

function heightIn(key: Key): number {
  return TOP - positionIn(key);
}

function everything(entries: Probe["entries"]): Probe {
  return { name: "", cost: Number.POSITIVE_INFINITY, entries };
}

/** Reaches the entries of what `find` finds, if anything. */
function byHash<Found>(
  name: string,
  cost: number,
  find: () => Found | undefined,
  entriesOf: (found: Found) => Iterable<Entry>,
): Probe {
  return {
    name,
    cost,
    *entries() {
      yield { key: "", load: null };
      const found = find();
      if (found !== undefined) yield* entriesOf(found);
    },
  };
}

/** A row for each block. `hashField` is the path to a row's block hash. */
export function blockSource(chain: ChainReader, hashField: string, rowOf: (height: number) => unknown): Source {
  const entry = (height: number): Entry => ({ key: newestFirst(height), load: () => rowOf(height) });
  function* all(after: Key | undefined): Generator<Entry, void> {
    const first = after === undefined ? chain.height : heightIn(after) - 1;
    for (let height = first; height >= 1; height--) yield entry(height);
  }
  return {
    size: chain.height,
    probe(facts) {
      const hash = facts.get(hashField);
      if (hash === undefined) return everything(all);
      const find = (): number | undefined => chain.heightOf(hash);
      return byHash(hash, 1, find, (height) => [entry(height)]);
    },
  };
}

function transactionReader(chain: ChainReader): (height: number, index: number) => CommittedTransaction {
  let current: { height: number; hash: string; block: SignedBlock } | undefined;
  return (height, index) => {
    if (current?.height !== height) current = { height, hash: chain.summary(height).hash, block: chain.block(height) };
    const { payload, errors } = current.block;
    const value = payload.transactions[index] as SignedTransaction;
    return { block_hash: current.hash, value, error: errors.get(BigInt(index)) ?? null };
  };
}

export function transactionSource(chain: ChainReader): Source {
  const read = transactionReader(chain);
  const entry = (height: number, index: number): Entry => ({
    key: newestFirst(height) + newestFirst(index),
    load: () => read(height, index),
  });
  function* inBlock(height: number): Generator<Entry, void> {
    for (let index = chain.summary(height).transactionCount - 1; index >= 0; index--) yield entry(height, index);
  }
  function* all(after: Key | undefined): Generator<Entry, void> {
    for (let height = after === undefined ? chain.height : heightIn(after); height >= 1; height--) {
      yield { key: newestFirst(height), load: null };
      yield* inBlock(height);
    }
  }
  const tip = chain.height === 0 ? undefined : chain.summary(chain.height);
  return {
    size: tip === undefined ? 0 : tip.approvedSoFar + tip.rejectedSoFar,
    probe(facts) {
      const hash = facts.get("Value.Hash");
      if (hash !== undefined) {
        const find = (): ReturnType<ChainReader["locate"]> => chain.locate(hash);
        return byHash(hash, 1, find, ({ height, index }) => [entry(height, index)]);
      }
      const block = facts.get("BlockHash");
      if (block === undefined) return everything(all);
      return byHash(`block ${block}`, BLOCK_TRANSACTIONS, () => chain.heightOf(block), inBlock);
    },
  };
}
