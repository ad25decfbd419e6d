// What makes a block valid, and how a leader makes one that is.
import {
  BlockHeader,
  type Commitment,
  commitmentHash,
  digest,
  type Hash,
  type SignedTransaction,
  transactionsRoot,
  verifySignature,
} from "../../data-model/index.js";
import { leaderOf } from "../consensus/schedule.js";
import type { Execution } from "../ledger/execution.js";
import { MAX_TRANSACTION_ITEMS } from "../ledger/limits.js";
import { MissingModule } from "../ledger/modules/code.js";
import { acceptanceFault, MAX_TRANSACTION_BYTES, ownDeadline } from "../queue/admission.js";
import { type Block, type Settled, settle } from "./block.js";
import type { Chain } from "./chain.js";
import type { Settings } from "./environment.js";
import { type Body, MAX_BLOCK_TRANSACTIONS } from "./messages.js";

/** The most bytes of transactions in a block. The largest transaction fits alone. */
export const MAX_BLOCK_BYTES = MAX_TRANSACTION_BYTES;
/** The most list and map items in all of a block's transactions, which bounds the memory that they take. */
export const MAX_BLOCK_ITEMS = MAX_TRANSACTION_ITEMS;

export function blockCapacity({ parameters }: Chain): number {
  return Math.min(Number(parameters.block.max_transactions), MAX_BLOCK_TRANSACTIONS);
}

export function exceedsBlockLimits(transactions: readonly Uint8Array[]): boolean {
  return transactions.reduce((size, bytes) => size + bytes.length, 0) > MAX_BLOCK_BYTES;
}

/** The checks that need no decoded transaction, and so come before the signature checks. */
export function bodyFault(
  chain: Chain,
  { header, signature }: Body,
  hashes: readonly Hash[],
  isQueued: (hash: Hash) => boolean,
): string | undefined {
  const height = chain.height + 1;
  if (header.height !== BigInt(height) || header.prev_block_hash !== chain.last?.hash) {
    return "it does not follow this peer's last block";
  }
  if (header.creation_time_ms <= chain.timeMs) return "it is not later than the previous block";
  if (header.creation_time_ms > Number.MAX_SAFE_INTEGER) return "its time is out of range";
  if (hashes.length > blockCapacity(chain)) return "it has more transactions than block.max_transactions";
  if (header.transactions_hash !== transactionsRoot(hashes)) return "its header names other transactions";
  const author = chain.peers[leaderOf(height, header.view_change_index, chain.peers.length)] as string;
  if (!verifySignature(author, digest(BlockHeader.encode(header)), signature)) return "its leader did not sign it";
  if (new Set(hashes).size < hashes.length) return "it holds a transaction twice";
  // A commit takes its transactions out of the queue, so the store need not be asked about those that are in it.
  const applied = hashes.find((hash) => !isQueued(hash) && chain.contains(hash));
  return applied && `transaction ${applied} is already applied`;
}

/** Checks each transaction, executes the block, and compares the result with the proposer's. A string is a fault. */
export function executeProposed(chain: Chain, settings: Settings, block: Block, claimed: Commitment): Settled | string {
  const timeMs = Number(block.header.creation_time_ms);
  const rules = { chain: settings.chain, parameters: chain.parameters, latestMs: timeMs - 1 };
  for (const transaction of block.transactions) {
    const fault = timeMs > ownDeadline(transaction) ? "it has expired" : acceptanceFault(transaction, rules)?.at(-1);
    if (fault !== undefined) return `transaction ${transaction.hash} may not be in it: ${fault}`;
  }
  let execution: Execution;
  try {
    execution = chain.execute(block);
  } catch (error) {
    if (error instanceof MissingModule) return `it installs ${error.message}`;
    throw error;
  }
  if (execution.taken < block.transactions.length) return "it does more work than a block may";
  const settled = settle(block, execution, chain.last?.commitment);
  if (commitmentHash(settled.commitment) === commitmentHash(claimed)) return settled;
  const fields = Object.keys(claimed) as (keyof Commitment)[];
  return `executing it here gives another ${fields.filter((key) => claimed[key] !== settled.commitment[key]).join(", ")}`;
}

/**
 * Cuts a list where the block's budget is spent. That changes the header, so if a module has seen it, the shorter
 * block is executed anew, and may then do more work. The third try ends with the first transaction that sees the
 * header: those before it do as they did, so it is sure to be taken.
 */
function executeToBudget(
  chain: Chain,
  candidates: readonly SignedTransaction[],
  headerOver: (transactions: readonly SignedTransaction[]) => BlockHeader,
): Omit<Block, "signature"> & { readonly execution: Execution } {
  let transactions = candidates;
  for (let tries = 1; ; tries++) {
    const header = headerOver(transactions);
    const execution = chain.execute({ header, transactions });
    const { taken, headerSeenAfter } = execution;
    if (taken === transactions.length) return { header, transactions, execution };
    transactions = transactions.slice(0, tries === 1 ? taken : Math.min(taken, (headerSeenAfter ?? taken) + 1));
    if (headerSeenAfter === undefined) return { header: headerOver(transactions), transactions, execution };
  }
}

/** For a later round: the last leader may have run out of time over a slow contract, and then over executing it again. */
function upToFirstContract(transactions: readonly SignedTransaction[]): readonly SignedTransaction[] {
  const first = transactions.findIndex(({ payload }) => payload.instructions.kind === "Wasm");
  return first < 0 ? transactions : transactions.slice(0, first + 1);
}

/** Makes the next block from as many of `candidates`, in order, as fit. */
export function buildBlock(
  chain: Chain,
  settings: Settings,
  candidates: readonly SignedTransaction[],
  at: { readonly round: number; readonly nowMs: number },
): Settled {
  const timeMs = candidates.reduce(
    (time, { payload }) => Math.max(time, Number(payload.creation_time_ms) + 1),
    Math.max(at.nowMs, chain.timeMs + 1),
  );
  const live = candidates.filter((transaction) => timeMs <= ownDeadline(transaction));
  const headerOver = (transactions: readonly SignedTransaction[]): BlockHeader => ({
    height: BigInt(chain.height + 1),
    prev_block_hash: chain.last?.hash ?? null,
    transactions_hash: transactionsRoot(transactions.map(({ hash }) => hash)),
    creation_time_ms: BigInt(timeMs),
    view_change_index: at.round,
  });
  const { header, transactions, execution } = executeToBudget(
    chain,
    at.round > 0 ? upToFirstContract(live) : live,
    headerOver,
  );
  const signature = settings.keyPair.sign(digest(BlockHeader.encode(header)));
  return settle({ header, signature, transactions }, execution, chain.last?.commitment);
}
