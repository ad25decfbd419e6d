import {
  type AccountId,
  type Certificate,
  type Commitment,
  type Hash,
  type Parameters,
  type PeerId,
  peersHash,
  type SignedBlock,
} from "../../data-model/index.js";
import type { BlockInput, Execution, Ledger } from "../ledger/execution.js";
import { createLedger } from "../ledger/index.js";
import { Leaves, type Summary } from "../store/records.js";
import type { Store } from "../store/store.js";
import { fromSignedBlock, type Settled, toBody, toSignedBlock } from "./block.js";
import { PeerError } from "./environment.js";
import type { CertifiedBlock } from "./messages.js";

/** What is stored of a block beside its bytes. */
export function summaryOf(
  { payload: { header, transactions }, errors }: SignedBlock,
  commitment: Commitment,
  certificate: Certificate,
  previous: Summary | undefined,
): Summary {
  return {
    header,
    hash: commitment.header_hash,
    transactionCount: transactions.length,
    approvedSoFar: (previous?.approvedSoFar ?? 0) + transactions.length - errors.size,
    rejectedSoFar: (previous?.rejectedSoFar ?? 0) + errors.size,
    nonEmptySoFar: (previous?.nonEmptySoFar ?? 0) + Number(transactions.length > 0),
    commitment,
    certificate,
  };
}

/** The ledger over the store: the committed chain, and what a next block would make of it. */
export class Chain {
  readonly #store: Store;
  readonly #ledger: Ledger;
  #first: Summary | undefined;
  #last: Summary | undefined;

  constructor(store: Store) {
    this.#store = store;
    this.#ledger = createLedger(store.state);
    if (this.height === 0) return;
    this.#first = store.chain.summary(1);
    this.#last = store.chain.summary(this.height);
    this.#checkPeers(this.#last);
  }

  get height(): number {
    return this.#store.chain.height;
  }

  get first(): Summary | undefined {
    return this.#first;
  }

  get last(): Summary | undefined {
    return this.#last;
  }

  /** The last block's creation time, or 0. */
  get timeMs(): number {
    return Number(this.#last?.header.creation_time_ms ?? 0);
  }

  /** The peers that decide the next block. */
  get peers(): readonly PeerId[] {
    return this.#ledger.peers;
  }

  get parameters(): Parameters {
    return this.#ledger.parameters;
  }

  contains(transaction: Hash): boolean {
    return this.#store.chain.locate(transaction) !== undefined;
  }

  hasAccount(id: AccountId): boolean {
    return this.#ledger.hasAccount(id);
  }

  nextTriggerTimeMs(): number {
    return Number(this.#ledger.nextTriggerTime(BigInt(this.timeMs)) ?? Number.POSITIVE_INFINITY);
  }

  /** Changes nothing. */
  execute({ header, transactions }: Omit<BlockInput, "previousTimeMs">): Execution {
    const previousTimeMs = (this.#last?.header ?? header).creation_time_ms;
    return this.#ledger.execute({ header, previousTimeMs, transactions });
  }

  /** Writes the next block, then makes it visible and calls `onVisible` in one turn. One call at a time. */
  async commit(settled: Settled, certificate: Certificate, onVisible: () => void): Promise<void> {
    const { results, diffBytes } = settled;
    const block = toSignedBlock(settled, results.receipts);
    const summary = summaryOf(block, settled.commitment, certificate, this.#last);
    const { receiptBytes, diff } = results;
    const reveal = await this.#store.append({ block, summary, receiptBytes, diff, diffBytes });
    reveal();
    this.#ledger.advance(results);
    this.#first ??= summary;
    this.#last = summary;
    this.#checkPeers(summary);
    onVisible();
  }

  /** A committed block with all that another peer needs to check and apply it. */
  certified(height: number): CertifiedBlock {
    const { chain } = this.#store;
    const { commitment, certificate } = chain.summary(height);
    const body = toBody(fromSignedBlock(chain.block(height)));
    return {
      commitment,
      certificate,
      body,
      receipts: Leaves.encode(chain.leaves(height, "receipts")),
      diff: Leaves.encode(chain.leaves(height, "diff")),
    };
  }

  #checkPeers({ commitment, header }: Summary): void {
    if (peersHash(this.peers) === commitment.next_peers_hash) return;
    throw new PeerError(`The store is damaged: its peer set is not the one that block ${header.height} committed to`);
  }
}
