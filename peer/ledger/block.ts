import { wasmHost } from "#wasm-host";
import {
  type AccountId,
  domainOf,
  EventBox,
  FindError,
  type Receipt,
  ReceiptSubject,
  type SignedTransaction,
  TransactionRejectionReason,
} from "../../data-model/index.js";
import { Draft } from "./draft.js";
import type { BlockInput, Execution } from "./execution.js";
import type { Guests } from "./guests.js";
import { countAccounts } from "./instructions/account.js";
import { requireWorkingExecutor } from "./instructions/executor.js";
import {
  BLOCK_TRANSACTIONS_BUDGET,
  GENESIS_BYTES,
  HEAVY_AUTHORITY_STEPS,
  SCHEDULE_GRACE_MS,
  TRANSACTION_BUDGET,
} from "./limits.js";
import { MissingModule, type ModuleCode } from "./modules/code.js";
import { hookedModules, runBlockHooks, runTasks } from "./modules/hooks.js";
import { enforceLaws, sweepLawStates } from "./modules/laws.js";
import { Refusal } from "./refusal.js";
import { skipEarlierCauses, sweepCauses } from "./triggers/causes.js";
import { queueLeftovers, runTriggers, sweepSpent } from "./triggers/runs.js";
import { matchTime } from "./triggers/time.js";
import type { Cache, Entry } from "./world/cache.js";
import { Meter } from "./world/meter.js";
import { accounts, domains, peers } from "./world/tables.js";
import type { World } from "./world/world.js";

const UNLIMITED = Number.POSITIVE_INFINITY;

function createGenesisAccount(world: World, id: AccountId): void {
  const domain = domainOf(id);
  world.put(domains, domain, { id: domain, logo: null, metadata: new Map(), owned_by: id });
  world.put(accounts, id, { id, metadata: new Map() });
  countAccounts(world, domain, 1n);
}

// Blocks come so fast that one may be made between a client's "now" and its transaction's turn.
function earliestStart({ header, previousTimeMs }: BlockInput, createdMs: bigint): bigint {
  return header.height > 1n && createdMs <= previousTimeMs ? createdMs - SCHEDULE_GRACE_MS : previousTimeMs;
}

/** Returns the index of the instruction that failed, if one did. */
function runTransaction(
  draft: Draft,
  block: BlockInput,
  transaction: SignedTransaction,
  total: Meter,
  wasmSteps: Map<AccountId, number>,
): number | undefined {
  const { hash, payload } = transaction;
  const { authority, instructions, creation_time_ms } = payload;
  const isGenesis = block.header.height === 1n;
  const budget = isGenesis
    ? { steps: UNLIMITED, matchingSteps: UNLIMITED, wasmSteps: UNLIMITED, bytes: GENESIS_BYTES - total.bytes }
    : TRANSACTION_BUDGET;
  let running: number | undefined;
  let guests: Guests | undefined;
  const kept = draft.attempt({ subject: ReceiptSubject.Transaction(hash), budget, total }, (workspace) => {
    if (!workspace.world.has(accounts, authority)) {
      throw new Refusal(TransactionRejectionReason.AccountDoesNotExist(FindError.Account(authority)));
    }
    const call = draft.call(workspace, authority, isGenesis, earliestStart(block, creation_time_ms));
    guests = call.guests;
    const hooked = hookedModules(call, transaction);
    for (const code of hooked) code.hook(call, "beforeTransaction");
    const isCustom = guests.executor !== undefined;
    // A custom executor applies a list of instructions itself, and only allows or denies a contract.
    if (isCustom) wasmHost().executeTransaction(call, transaction);
    if (instructions.kind === "Wasm") wasmHost().runContract(call, instructions.value);
    else if (!isCustom) {
      for (const [index, instruction] of instructions.value.entries()) {
        running = index;
        call.perform(call, instruction);
      }
    }
    running = undefined;
    for (const code of hooked) code.hook(call, "afterTransaction");
    enforceLaws(call);
    requireWorkingExecutor(call);
  });
  if (guests?.steps) wasmSteps.set(authority, (wasmSteps.get(authority) ?? 0) + guests.steps);
  return kept ? undefined : running;
}

/** `early` are the receipts from before the transactions, which follow theirs so that each has its transaction's position. */
function finish(draft: Draft, block: BlockInput, total: Meter, early: readonly Receipt[]): void {
  const { header, previousTimeMs, withoutDueRuns } = block;
  const hasModules = header.height > 1n && draft.modules.installed.length > 0;
  const interval = { since_ms: previousTimeMs, length_ms: header.creation_time_ms - previousTimeMs };
  draft.addReceipt({ subject: ReceiptSubject.Block, rejection: null, events: [EventBox.Time({ interval })] });
  const timed = draft.effects(draft.world());
  if (!withoutDueRuns) matchTime(timed, header.creation_time_ms);
  timed.matches.record(draft.receipts.length - 1);
  timed.matches.keep();
  if (hasModules && !withoutDueRuns) {
    for (const receipt of early) draft.addReceipt(receipt);
    runTasks(draft, header.creation_time_ms);
  }
  if (withoutDueRuns) for (const id of new Set(draft.order.runs)) skipEarlierCauses(draft.world(), id, header.height);
  // Only a genesis can leave less room than a trigger run may need. Its matches then wait for block 2.
  if (total.bytes <= BLOCK_TRANSACTIONS_BUDGET.bytes + TRANSACTION_BUDGET.bytes) runTriggers(draft);
  if (hasModules && !withoutDueRuns) runBlockHooks(draft, "afterBlock");
  // These effects are dropped: as in Iroha, a spent trigger goes without an event.
  const sweeping = draft.effects(draft.world());
  sweepSpent(sweeping);
  sweepCauses(sweeping.world);
  if (hasModules) sweepLawStates(sweeping.world);
}

/** A block's results, and the rows that the cache may keep if it is committed. */
export interface Executed {
  readonly execution: Execution;
  readonly entries: readonly Entry[];
}

export function executeBlock(cache: Cache, block: BlockInput, held: readonly ModuleCode[]): Executed {
  const draft = new Draft(cache, block, held);
  const isGenesis = block.header.height === 1n;
  const [first] = block.transactions;
  if (isGenesis && first !== undefined) createGenesisAccount(draft.world(), first.payload.authority);
  if (!block.withoutDueRuns) queueLeftovers(draft.world(), draft.order);
  const total = new Meter();
  const failedInstructions = new Map<number, number>();
  const wasmSteps = new Map<AccountId, number>();
  let taken = 0;
  runBlockHooks(draft, "beforeBlock");
  const early = draft.takeReceipts(draft.receipts.length);
  draft.modules.inTransaction = true;
  try {
    for (const transaction of block.transactions) {
      if (!isGenesis && !total.isWithin(BLOCK_TRANSACTIONS_BUDGET)) break;
      const failed = runTransaction(draft, block, transaction, total, wasmSteps);
      if (failed !== undefined) failedInstructions.set(taken, failed);
      taken++;
    }
  } catch (error) {
    if (error instanceof MissingModule) error.transaction = block.transactions[taken]?.hash;
    throw error;
  }
  draft.modules.inTransaction = false;
  const isFull = !total.isWithin(BLOCK_TRANSACTIONS_BUDGET);
  const heavyAuthorities = [...wasmSteps].flatMap(([id, steps]) =>
    isFull && steps >= HEAVY_AUTHORITY_STEPS ? [id] : [],
  );
  finish(draft, block, total, early);
  const { receipts, receiptBytes, logs, headerSeenAfter } = draft;
  const { diff, entries } = draft.layer.changes();
  const nextPeers = draft.world().get(peers, null) ?? [];
  return {
    execution: {
      taken,
      headerSeenAfter,
      heavyAuthorities,
      receipts,
      receiptBytes,
      diff,
      peers: nextPeers,
      logs,
      failedInstructions,
    },
    entries,
  };
}
