import {
  EventBox,
  type Hash,
  type Parameters,
  PipelineEventBox,
  type SignedTransaction,
  TransactionStatus,
} from "../../data-model/index.js";
import { acceptanceFault, clockDriftMs, limitFault, ownDeadline } from "../queue/admission.js";
import { Queue, type QueueRefusal, type Waiting } from "../queue/queue.js";
import type { Refusal } from "../torii/backend.js";
import { blockCapacity, MAX_BLOCK_BYTES, MAX_BLOCK_ITEMS } from "./block-rules.js";
import type { Chain } from "./chain.js";
import { Alarm } from "./clock.js";
import type { Environment } from "./environment.js";
import { Installs } from "./modules.js";
import { RecentTransactions } from "./recent-transactions.js";

const SWEEP_MS = 250;
const LONGEST_GRACE_MS = 5000;
// A transaction from further ahead waits. It would pull the chain's time with it, past other transactions' deadlines.
const LONGEST_LEAD_MS = 1000;

const QUEUE_REFUSALS: Readonly<Record<QueueRefusal, Refusal>> = {
  expired: { stage: "queue", causes: ["Transaction expired"] },
  repeated: { stage: "queue", causes: ["The transaction is already in the queue"] },
  full: { stage: "queue", causes: ["Queue is full"], full: true },
  "user-full": { stage: "queue", causes: ["User reached maximum number of transactions in the queue"] },
  stranger: {
    stage: "queue",
    causes: ["The authority is not a registered account, and the allowance for such transactions is used up"],
  },
};

export interface PoolHost {
  emit(events: readonly EventBox[]): void;
  /** A transaction has joined the queue. */
  queued(): void;
  /** Picks the transactions that a block which this peer has yet to commit may hold. None of those is called expired. */
  mayStillCommit(): (hash: Hash) => boolean;
}

function statusEvent(hash: Hash, status: TransactionStatus): EventBox {
  return EventBox.Pipeline(PipelineEventBox.Transaction({ hash, block_height: null, status }));
}

/** The queue with its rules: what enters it, what goes into a block, and what expires. */
export class Pool {
  readonly queue: Queue;
  readonly installs: Installs;
  readonly #env: Environment;
  readonly #chain: Chain;
  readonly #host: PoolHost;
  readonly #sweep: Alarm;
  readonly #recent: RecentTransactions;
  /** The on-chain limits that the queue was last swept for. */
  #sweptFor: Parameters | undefined;

  constructor(env: Environment, chain: Chain, host: PoolHost) {
    this.queue = new Queue(env.settings.queue);
    this.installs = new Installs(env, this.queue);
    this.#env = env;
    this.#chain = chain;
    this.#host = host;
    this.#recent = new RecentTransactions(chain.timeMs);
    this.#sweep = new Alarm(env.clock, () => this.#expire());
  }

  /**
   * How long after its deadline a transaction is called expired, and honest peers refuse a new block that holds it.
   * It covers a block that was made in time and is still on its way.
   */
  get graceMs(): number {
    return Math.min(clockDriftMs(this.#chain.parameters), LONGEST_GRACE_MS);
  }

  /** Why a transaction may not enter the queue, however much room that has. */
  examine(transaction: SignedTransaction, nowMs: number = this.#env.clock.now()): Refusal | undefined {
    const { parameters } = this.#chain;
    const rules = { chain: this.#env.settings.chain, parameters, latestMs: nowMs + clockDriftMs(parameters) };
    const causes = acceptanceFault(transaction, rules) ?? this.installs.fault(transaction);
    if (causes !== undefined) return { stage: "accept", causes };
    const createdMs = Number(transaction.payload.creation_time_ms);
    if (this.isApplied(transaction.hash, createdMs))
      return { stage: "queue", causes: ["Transaction is already applied"] };
    const queueDeadline = createdMs + this.#env.settings.queue.transactionTimeToLiveMs;
    return nowMs > Math.min(ownDeadline(transaction), queueDeadline) ? QUEUE_REFUSALS.expired : undefined;
  }

  submit(transaction: SignedTransaction): Refusal | undefined {
    const nowMs = this.#env.clock.now();
    const unfit = this.examine(transaction, nowMs);
    if (unfit !== undefined) return unfit;
    const refusal = this.queue.push(transaction, nowMs, this.#chain.hasAccount(transaction.payload.authority));
    if (refusal !== undefined) return QUEUE_REFUSALS[refusal];
    this.#sweep.within(SWEEP_MS);
    this.#host.emit([statusEvent(transaction.hash, TransactionStatus.Queued)]);
    this.#host.queued();
    return undefined;
  }

  /** The first transactions in turn that fit a block and will live at least `marginMs` longer. */
  select(marginMs: number, limit: number = blockCapacity(this.#chain)): Waiting[] {
    const nowMs = this.#env.clock.now();
    const { timeMs, parameters } = this.#chain;
    const aliveAtMs = Math.max(nowMs + marginMs, timeMs + 1);
    const latestMs = Math.max(nowMs + Math.min(clockDriftMs(parameters), LONGEST_LEAD_MS), timeMs);
    const chosen: Waiting[] = [];
    let size = 0;
    let items = 0;
    for (const waiting of this.queue.inTurn()) {
      if (waiting.deadlineMs < aliveAtMs || waiting.createdMs > latestMs || limitFault(waiting, parameters)) continue;
      if (this.installs.isSetAside(waiting.hash)) continue;
      size += waiting.bytes.length;
      items += waiting.items;
      if (size > MAX_BLOCK_BYTES || items > MAX_BLOCK_ITEMS || chosen.push(waiting) >= limit) break;
    }
    return chosen;
  }

  /** Without `createdMs`, only recent blocks are sure to be searched. */
  isApplied(hash: Hash, createdMs = Number.POSITIVE_INFINITY): boolean {
    return this.#recent.mayHold(hash, createdMs) && this.#chain.contains(hash);
  }

  committed(transactions: readonly SignedTransaction[], blockMs: number): void {
    this.#recent.add(transactions, blockMs);
    for (const { hash } of transactions) this.queue.remove(hash);
  }

  #expire(): void {
    const cutoffMs = this.#env.clock.now() - this.graceMs;
    const { parameters } = this.#chain;
    if (this.queue.earliestDeadlineMs < cutoffMs || this.#sweptFor !== parameters) {
      const mayStillCommit = this.#host.mayStillCommit();
      this.#sweptFor = parameters;
      const expired = this.queue.expire((waiting) => {
        // One that a lowered limit has made too large cannot be applied, and so expires too.
        const stale = waiting.deadlineMs < cutoffMs || limitFault(waiting, parameters) !== undefined;
        if (!stale || !mayStillCommit(waiting.hash)) return stale;
        this.#sweptFor = undefined;
        return false;
      });
      if (expired.length > 0) this.#host.emit(expired.map((hash) => statusEvent(hash, TransactionStatus.Expired)));
    }
    if (this.queue.size === 0) return;
    this.#sweep.within(SWEEP_MS);
    // Time alone can make a transaction from a fast clock fit for a block.
    this.#host.queued();
  }
}
