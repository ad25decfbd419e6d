import type { ChainId, Hash, PublicKey } from "../../data-model/index.js";
import { StoredChain } from "../store/chain-reader.js";
import { StoreError, type View } from "../store/engine.js";
import { Identity } from "../store/records.js";

/** What a store held at one moment. */
export interface StoreFacts {
  readonly chain: ChainId;
  readonly genesisKey: PublicKey;
  readonly height: number;
  /** Of the last block. */
  readonly blockHash: Hash;
  /** Approved and rejected ones, those of genesis included. */
  readonly transactions: number;
}

/** A store that is read only, with what it says of itself. */
export interface Contents {
  readonly blocks: StoredChain;
  readonly identity: Identity;
}

/** Records that are intact, but missing or untrue. */
export class Falsehood extends Error {}

export function refute(detail: string): never {
  throw new Falsehood(detail);
}

export function contentsOf(view: View, directory: string): Contents {
  const report = (detail: string): never => {
    throw new StoreError(`The store in ${directory} is damaged: ${detail}`);
  };
  const blocks = new StoredChain(view, report);
  const [format, identity] = [view.get("meta", "format"), view.get("meta", "identity")];
  if (!(format || identity || blocks.height)) throw new StoreError(`The store in ${directory} holds no block yet`);
  if (!(format && identity && blocks.height)) return report("its format, chain or height is missing");
  return { blocks, identity: Identity.decode(identity) };
}

export function factsOf({ blocks, identity }: Contents): StoreFacts {
  const { hash, approvedSoFar, rejectedSoFar } = blocks.summary(blocks.height);
  return { ...identity, height: blocks.height, blockHash: hash, transactions: approvedSoFar + rejectedSoFar };
}
