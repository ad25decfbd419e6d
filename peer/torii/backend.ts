import type {
  BlockHeader,
  EventBox,
  Hash,
  Level,
  Peer,
  PeerId,
  ReadProof,
  SignedQuery,
  SignedTransaction,
  Status,
} from "../../data-model/index.js";
import type { Snapshot } from "../ledger/storage.js";

/** Why a well-formed transaction was not queued. */
export interface Refusal {
  /** `accept` is for the transaction's own faults, `queue` for the rest. */
  readonly stage: "accept" | "queue";
  /** One or two causes, the outer first. */
  readonly causes: readonly string[];
  /** Whether the queue as a whole is full. */
  readonly full?: boolean;
}

/** Thrown when too much work already waits for its signature check. */
export class Overloaded extends Error {
  override readonly name = "Overloaded";
}

export interface LogSettings {
  readonly level: Level;
  readonly filter: string | null;
}

/** A block that is on disk and visible to queries. */
export interface CommitNotice {
  readonly header: BlockHeader;
  readonly transactions: readonly SignedTransaction[];
  /** From the block's creation to its commit here; 0 for genesis. */
  readonly commitTimeMs: number;
  /** The round that decided it. */
  readonly round: number;
}

/** Whether a transaction sent to this peer can commit now. */
export interface Readiness {
  readonly ready: boolean;
  /** Why not, in plain words. */
  readonly reason: string | null;
  /** The registered peers that this one has no link to, or that have fallen silent while a block is due. */
  readonly missing: readonly PeerId[];
}

export interface LinkVitals {
  readonly peer: PeerId;
  readonly up: boolean;
  readonly losses: number;
  /** These three are of the present link, and 0 without one. */
  readonly sentBytes: number;
  readonly receivedBytes: number;
  readonly backlogBytes: number;
}

/** What `/metrics` shows beyond the status. Counts are from the peer's start. */
export interface Vitals {
  readonly registeredPeers: number;
  readonly blocksBehind: number;
  readonly failedRounds: number;
  readonly submissions: { readonly queued: number; readonly refused: number };
  /** One for each other registered peer. */
  readonly links: readonly LinkVitals[];
}

export interface DiskUse {
  readonly storeBytes: number;
  readonly freeBytes: number;
  readonly totalBytes: number;
}

/** From a transaction's being queued here to its commit; from the start of a write until it is synced. */
export type Timing = "transaction" | "storeWrite";

/** What Torii needs of the rest of the peer. */
export interface Backend {
  /** Decodes and checks keys and signature. Rejects with a `DecodeError`, or with `Overloaded`. */
  decodeTransaction(bytes: Uint8Array): Promise<SignedTransaction>;
  /** As `decodeTransaction`, but the signature is not checked. For dry runs only. */
  decodeUnsigned(bytes: Uint8Array): Promise<SignedTransaction>;
  /** As `decodeTransaction`. */
  decodeQuery(bytes: Uint8Array): Promise<SignedQuery>;
  /** As `decodeTransaction`. */
  decodeReadProof(bytes: Uint8Array): Promise<ReadProof>;
  /** Queues a transaction and passes it to the other peers, or says why not. */
  submit(transaction: SignedTransaction): Refusal | undefined;
  /** Why `submit` would refuse a transaction, whatever the queue holds. It changes nothing. */
  examine(transaction: SignedTransaction): Refusal | undefined;
  /** The state of a transaction that is in no block. Expired ones are remembered for a while only. */
  pending(hash: Hash): "queued" | "expired" | undefined;
  /** The latest committed state. Cheap; the caller must release it. */
  snapshot(): Snapshot;
  status(): Status;
  connectedPeers(): readonly Peer[];
  /** Messages from other peers that were refused or discarded, since the start. */
  droppedMessages(): number;
  /** How often since the start a peer was seen to sign two votes or proposals for one step. */
  equivocations(): number;
  readiness(): Readiness;
  vitals(): Vitals;
  diskUse(): Promise<DiskUse | undefined>;
  onTiming(listener: (timing: Timing, seconds: number) => void): () => void;
  /** Events in the order that subscribers must see. A block's arrive together, once `snapshot` shows it. */
  onEvents(listener: (events: readonly EventBox[]) => void): () => void;
  onCommit(listener: (notice: CommitNotice) => void): () => void;
}

/** The log's settings, as `/configuration` reads and writes them. */
export interface LogControl {
  current(): LogSettings;
  /** Throws a `ValueError`, and changes nothing, if the filter is malformed. */
  update(settings: LogSettings): void;
}
