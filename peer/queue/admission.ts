// The rules that a transaction must meet to enter the queue, and again to enter a block.
// The texts are Iroha's, since clients match on them.
import {
  type ChainId,
  domainOf,
  GENESIS_DOMAIN,
  type Parameters,
  quote,
  type SignedTransaction,
} from "../../data-model/index.js";
import { type Outline, outlineOf } from "./outline.js";

/** The largest transaction, whatever `torii.max_content_len` allows. */
export const MAX_TRANSACTION_BYTES = 16 * 1024 * 1024;

// Block times follow transaction times, so no setting may let one transaction push them out of range.
const MAX_CLOCK_DRIFT_MS = 24 * 60 * 60 * 1000;

export function clockDriftMs({ sumeragi }: Parameters): number {
  return Math.min(Number(sumeragi.max_clock_drift_ms), MAX_CLOCK_DRIFT_MS);
}

/** The last block time at which the transaction may be applied, by its own time to live. */
export function ownDeadline({ payload }: SignedTransaction): number {
  const { creation_time_ms, time_to_live_ms } = payload;
  return time_to_live_ms === null ? Number.POSITIVE_INFINITY : Number(creation_time_ms + time_to_live_ms);
}

export function limitFault({ kind, length, bytes }: Outline, parameters: Parameters): string | undefined {
  const { max_instructions, smart_contract_size } = parameters.transaction;
  if (kind === "Instructions" && length > max_instructions) {
    return `Too many instructions in payload, max number is ${max_instructions}, but got ${length}`;
  }
  if (kind === "Wasm" && length > smart_contract_size) {
    const source = '(configured by "Parameter::SmartContractLimits")';
    return `WASM binary size is too large: max ${smart_contract_size}, got ${length} ${source}`;
  }
  if (bytes.length <= MAX_TRANSACTION_BYTES) return undefined;
  return `The transaction is too large: max ${MAX_TRANSACTION_BYTES} bytes, got ${bytes.length}`;
}

/** The causes, outer first, for which a transaction is unfit in itself. It may be made at `latestMs` at the latest. */
export function acceptanceFault(
  transaction: SignedTransaction,
  rules: { readonly chain: ChainId; readonly parameters: Parameters; readonly latestMs: number },
): string[] | undefined {
  const { chain, authority, creation_time_ms } = transaction.payload;
  if (chain !== rules.chain) {
    const mismatch = `Expected ChainId(${quote(rules.chain)}), actual ChainId(${quote(chain)})`;
    return [`Chain id doesn't correspond to the id of current blockchain: ${mismatch}`];
  }
  if (creation_time_ms > rules.latestMs) return ["Transaction creation time is in the future"];
  if (domainOf(authority) === GENESIS_DOMAIN) {
    return ["The genesis account can only sign transactions in the genesis block"];
  }
  const limit = limitFault(outlineOf(transaction), rules.parameters);
  return limit === undefined ? undefined : ["Failure during limits check", limit];
}
