import {
  type ChainId,
  genesisHash,
  type Hash,
  type ModulePin,
  type PeerId,
  type PublicKey,
  type SignedBlock,
  splitAccountId,
} from "../../data-model/index.js";
import type { Execution } from "../ledger/execution.js";
import { createLedger } from "../ledger/index.js";
import { memoryState } from "../ledger/memory-state.js";
import { MissingModule, type ModuleCode } from "../ledger/modules/code.js";
import { fromSignedBlock, settle, toBody } from "../node/block.js";
import type { Chain } from "../node/chain.js";
import { admitGenesis, executionFault, type GenesisFault } from "../node/genesis.js";

export interface GenesisCheckOptions {
  /** The key that must have signed. The default is that of the block's first transaction. */
  readonly genesisKey?: PublicKey | undefined;
  /** Only executes the transactions, for a block that is yet to be signed. */
  readonly unsigned?: boolean | undefined;
  /** The code of the modules that it installs, from `loadModules`. */
  readonly modules?: readonly ModuleCode[] | undefined;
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
  | (GenesisFault & {
      readonly valid: false;
      /** Set if it installs a module whose code was not given, and so could not be judged. */
      readonly missingModule?: ModulePin;
    });

/** Executes a first block in memory. */
export function emptyChain(modules?: readonly ModuleCode[]): Pick<Chain, "execute"> {
  const ledger = createLedger(memoryState(), { modules });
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
  let execution: Execution;
  try {
    execution = emptyChain(options.modules).execute(block);
  } catch (error) {
    if (!(error instanceof MissingModule)) throw error;
    const message = `it installs ${error.brief}, whose code was not given`;
    return { valid: false, message, missingModule: error.pin };
  }
  const fault = executionFault(block, execution);
  if (fault !== undefined) return { valid: false, ...fault };
  const { commitment } = settle(block, execution, undefined);
  return { valid: true, ...identity, peers: execution.peers, genesisHash: genesisHash({ ...identity, commitment }) };
}
