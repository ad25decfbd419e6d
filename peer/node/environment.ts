// All that a replica knows of the world outside it. A simulation gives it fakes of these and of the store's engine.
import type { ChainId, KeyPair, PeerId, PublicKey } from "../../data-model/index.js";
import type { ModuleCode } from "../ledger/modules/code.js";
import type { Log } from "../log.js";
import type { QueueLimits } from "../queue/queue.js";
import type { Store } from "../store/store.js";
import type { Verifier } from "../verify/verifier.js";

export type Cancel = () => void;

export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  /** With no delay, the task runs as soon as waiting I/O has been handled. */
  after(delayMs: number, task: () => void): Cancel;
}

export interface Links {
  isConnected(peer: PeerId): boolean;
  /** Does nothing if there is no link. */
  send(peer: PeerId, message: Uint8Array): void;
  /** Bytes that wait to be sent to the peer. */
  backlog(peer: PeerId): number;
  disconnect(peer: PeerId, reason: string): void;
}

export interface Settings {
  readonly chain: ChainId;
  readonly keyPair: KeyPair;
  readonly genesisKey: PublicKey;
  readonly queue: QueueLimits;
  readonly blockGossipPeriodMs: number;
  readonly transactionGossipSize: number;
  readonly transactionGossipPeriodMs: number;
}

export interface Environment {
  readonly settings: Settings;
  readonly clock: Clock;
  readonly links: Links;
  readonly store: Store;
  readonly verifier: Verifier;
  /** The code that this peer holds. The chain decides which of it runs. */
  readonly modules?: readonly ModuleCode[];
  log(target: string): Log;
  /** The peer cannot go on: its disk failed, it disagrees with a quorum, or it has a bug. */
  halt(error: unknown): void;
}

/** The peer stops for a reason that its operator can act on. The message is fit to print as it is. */
export class PeerError extends Error {
  override readonly name = "PeerError";
}

/** Another peer sent something that no honest peer sends. */
export class Misbehaviour extends Error {
  override readonly name = "Misbehaviour";
}
