import {
  type ChainId,
  genesisHash,
  type Hash,
  type PeerId,
  type PublicKey,
  type SignedBlock,
  splitAccountId,
} from "../../data-model/index.js";
import { createLedger } from "../ledger/index.js";
import { memoryState } from "../ledger/memory-state.js";
import { fromSignedBlock, settle, toBody } from "../node/block.js";
import type { Chain } from "../node/chain.js";
import { admitGenesis, executionFault, type GenesisFault } from "../node/genesis.js";

export interface GenesisCheckOptions {
  /** The key that must have signed. The default is that of the block's first transaction. */
  readonly genesisKey?: PublicKey | undefined;
  /** Only executes the transactions, for a block that is yet to be signed. */
  readonly unsigned?: boolean | undefined;
}

export type GenesisVerdict =
  | {
      readonly valid: true;
      readonly chain: ChainId;
      readonly genesisKey: PublicKey;
      readonly peers: readonly PeerId[];
      /** What light clients start from. With `unsigned` it means nothing, since signing changes it. */
      readonly genesisHash: Hash;
    }
  | ({ readonly valid: false } & GenesisFault);

/** Executes a first block in memory. */
export function emptyChain(): Pick<Chain, "execute"> {
  const ledger = createLedger(memoryState());
  return { execute: (block) => ledger.execute({ ...block, previousTimeMs: block.header.creation_time_ms }) };
}

/** Judges a genesis block as a peer with an empty store would, and stores nothing. */
export function checkGenesis(signed: SignedBlock, options: GenesisCheckOptions = {}): GenesisVerdict {
  const given = fromSignedBlock(signed);
  const first = given.transactions[0]?.payload;
  if (first === undefined) return { valid: false, message: "it has no transaction" };
  const identity = { chain: first.chain, genesisKey: options.genesisKey ?? splitAccountId(first.authority).signatory };
  const block = options.unsigned ? given : admitGenesis(identity, toBody(given));
  if (typeof block === "string") return { valid: false, message: block };
  const execution = emptyChain().execute(block);
  const fault = executionFault(block, execution);
  if (fault !== undefined) return { valid: false, ...fault };
  const { commitment } = settle(block, execution, undefined);
  return { valid: true, ...identity, peers: execution.peers, genesisHash: genesisHash({ ...identity, commitment }) };
}
