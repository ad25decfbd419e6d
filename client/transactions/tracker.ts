// Learns the fates of many transactions from one stream of blocks, which costs a peer one message for each block.
import type { Hash, SignedBlock, SignedTransaction } from "../../data-model/index.js";
import { backoff, onAbort, pause, SLOWEST_RETRY_MS } from "../deadline.js";
import { ClientError } from "../errors.js";
import type { Session } from "../session.js";
import type { Progress } from "./deliver.js";
import { type ChainReader, chainHeight, followChain } from "./follow-chain.js";
import { Slots } from "./slots.js";
import { type Fate, reportIfServed, searchBlocks } from "./watch.js";

/** How long the socket stays open with nothing to wait for. */
const LINGER_MS = 5000;
const LOOKUPS_AT_ONCE = 8;

export interface Tracked extends Progress {
  readonly transaction: SignedTransaction;
  ended: boolean;
  /** It was signed for this journey, so no block from before the stream holds it. */
  readonly fresh: boolean;
  settle(fate: Fate): void;
  fail(error: unknown): void;
}

interface Run {
  readonly life: AbortController;
  readonly started: Promise<void>;
}

export class Tracker {
  /** The latest trouble with seeing blocks, if none has come since. */
  setback: unknown;
  readonly #session: Session;
  readonly #signal: AbortSignal;
  readonly #waiting = new Map<Hash, readonly Tracked[]>();
  readonly #lookups = new Slots(LOOKUPS_AT_ONCE);
  #run: Run | undefined;
  #lastUsed = 0;
  #chainTime = 0n;

  constructor(session: Session, signal: AbortSignal) {
    this.#session = session;
    this.#signal = signal;
    onAbort(signal, () => this.#stop());
  }

  /** Resolves once no later block can be missed. Only then may the transaction be sent. */
  add(tracked: Tracked): Promise<void> {
    const { hash } = tracked.transaction;
    this.#waiting.set(hash, [...(this.#waiting.get(hash) ?? []), tracked]);
    this.#run ??= this.#start();
    return this.#run.started;
  }

  remove(tracked: Tracked): void {
    const { hash } = tracked.transaction;
    const others = this.#waiting.get(hash)?.filter((other) => other !== tracked) ?? [];
    if (others.length > 0) this.#waiting.set(hash, others);
    else this.#waiting.delete(hash);
    if (this.#waiting.size === 0) this.#lastUsed = Date.now();
  }

  /** Asks for a transaction whose block may be older than the stream. */
  async lookUp(tracked: Tracked): Promise<void> {
    const [session, { hash }, options] = [this.#session, tracked.transaction, { signal: this.#signal }];
    const ask = async (): Promise<void> => {
      if (tracked.ended) return;
      const fate = (await reportIfServed(session.torii, hash, options)) ?? (await searchBlocks(session, hash, options));
      if (fate !== null && fate.block_height !== null) tracked.settle(fate);
    };
    for (let attempt = 0; !tracked.ended; attempt++) {
      await this.#lookups.run(ask).catch((error: unknown) => {
        tracked.setback = error;
      });
      if (!tracked.ended) await new Promise((resolve) => setTimeout(resolve, backoff(attempt)));
    }
  }

  #start(): Run {
    const life = new AbortController();
    const reader: ChainReader = {
      onBlock: (block) => this.#read(block),
      onComplete: (timeMs) => {
        this.#chainTime = timeMs;
        this.setback = undefined;
      },
      onSetback: (error) => {
        this.setback = error;
      },
      isWaiting: () => this.#waiting.size > 0,
    };
    const started = chainHeight(this.#session, life.signal).then(
      (height) => {
        followChain(this.#session, height + 1n, reader, life.signal);
        void this.#tend(life.signal);
      },
      (error: unknown) => {
        this.#stop();
        throw error;
      },
    );
    return { life, started };
  }

  #stop(): void {
    this.#run?.life.abort("done");
    this.#run = undefined;
  }

  #read({ payload: { header, transactions }, errors }: SignedBlock): void {
    for (const [index, { hash }] of transactions.entries()) {
      for (const tracked of this.#waiting.get(hash) ?? []) {
        const reason = errors.get(BigInt(index)) ?? null;
        tracked.settle({ status: reason === null ? "approved" : "rejected", block_height: header.height, reason });
      }
    }
  }

  async #tend(signal: AbortSignal): Promise<void> {
    for (await pause(SLOWEST_RETRY_MS, signal); !signal.aborted; await pause(SLOWEST_RETRY_MS, signal)) {
      if (this.#waiting.size === 0 && Date.now() - this.#lastUsed >= LINGER_MS) this.#stop();
      for (const tracked of [...this.#waiting.values()].flat()) this.#expire(tracked);
    }
  }

  // It is dead for certain once the chain has passed its last valid moment without it.
  #expire(tracked: Tracked): void {
    const { creation_time_ms, time_to_live_ms } = tracked.transaction.payload;
    if (!tracked.fresh || time_to_live_ms === null || this.#chainTime <= creation_time_ms + time_to_live_ms) return;
    tracked.mayHaveArrived = false;
    const hint = "Raise the time to live, or send fewer transactions at once.";
    tracked.fail(new ClientError("TRANSACTION_EXPIRED", "The transaction expired before a block took it", { hint }));
  }
}
