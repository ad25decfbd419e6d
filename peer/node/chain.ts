import {
  type AccountId,
  type Certificate,
  type Commitment,
  genesisHash,
  type Hash,
  type Parameters,
  type PeerId,
  peersHash,
  type SignedBlock,
} from "../../data-model/index.js";
import type { Execution, Ledger } from "../ledger/execution.js";
import { createLedger } from "../ledger/index.js";
import { findCode, isLater, MissingModule, type ModuleCode } from "../ledger/modules/code.js";
import type { Summary } from "../store/records.js";
import type { BlockRecord, Store } from "../store/store.js";
import { type Block, type Decided, fromSignedBlock, toBody, toSignedBlock } from "./block.js";
import { PeerError } from "./environment.js";
import type { CertifiedBlock } from "./messages.js";
import { MODULE_ADVICE } from "./modules.js";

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
  readonly #modules: readonly ModuleCode[];
  #lacking: PeerError | undefined;
  #first: Summary | undefined;
  #last: Summary | undefined;
  #genesisHash: Hash | undefined;

  constructor(store: Store, modules: readonly ModuleCode[] = []) {
    this.#store = store;
    this.#modules = modules;
    this.#ledger = createLedger(store.state, { modules });
    if (this.height === 0) return;
    this.#first = store.chain.summary(1);
    this.#last = store.chain.summary(this.height);
    this.#checkPeers(this.#last);
    this.#checkModules();
  }

  get height(): number {
    return this.#store.chain.height;
  }

  get first(): Summary | undefined {
    return this.#first;
  }

  /** The chain must have its first block. */
  get genesisHash(): Hash {
    if (this.#first === undefined) throw new Error("The chain has no genesis yet");
    this.#genesisHash ??= genesisHash({ chain: this.#store.identity.chain, commitment: this.#first.commitment });
    return this.#genesisHash;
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

  /**
   * Set while this peer holds only a later version of an installed module. It can then catch up, in case the upgrade
   * lies ahead, but cannot execute a block.
   */
  get lacking(): PeerError | undefined {
    return this.#lacking;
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
  execute({ header, transactions }: Pick<Block, "header" | "transactions">): Execution {
    const previousTimeMs = (this.#last?.header ?? header).creation_time_ms;
    return this.#ledger.execute({ header, previousTimeMs, transactions, chain: this.#store.chain });
  }

  /** Writes the next blocks, then makes them visible and calls `onVisible` in one turn. One call at a time. */
  async commit(decided: readonly Decided[], onVisible: () => void): Promise<void> {
    let last = this.#last;
    const records = decided.map(({ block: settled, certificate }): BlockRecord => {
      const { receipts, receiptBytes, diff } = settled.results;
      const block = toSignedBlock(settled, receipts);
      last = summaryOf(block, settled.commitment, certificate, last);
      return { block, summary: last, receipts, receiptBytes, diff, diffBytes: settled.diffBytes };
    });
    const reveal = await this.#store.append(...records);
    reveal();
    for (const { block } of decided) this.#ledger.advance(block.results);
    this.#first ??= records[0]?.summary;
    this.#last = last;
    if (last !== undefined) this.#checkPeers(last);
    this.#checkModules();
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
      receipts: chain.encodedLeaves(height, "receipts"),
      diff: chain.encodedLeaves(height, "diff"),
    };
  }

  #checkModules(): void {
    this.#lacking = undefined;
    for (const pin of this.#ledger.modules) {
      if (findCode(this.#modules, pin) !== undefined) continue;
      const { message } = new MissingModule(pin, this.#modules);
      this.#lacking = new PeerError(`The chain needs ${message}. ${MODULE_ADVICE}`);
      const isAhead = this.#modules.some(
        (code) => code.pin.name === pin.name && isLater(code.pin.version, pin.version),
      );
      if (!isAhead) throw this.#lacking;
    }
  }

  #checkPeers({ commitment, header }: Summary): void {
    if (peersHash(this.peers) === commitment.next_peers_hash) return;
    throw new PeerError(`The store is damaged: its peer set is not the one that block ${header.height} committed to`);
  }
}
