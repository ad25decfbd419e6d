import { type PeerId, SocketAddr } from "../../data-model/index.js";
import type { Log } from "../log.js";
import { Allowance } from "./allowance.js";

/** Lines about one peer: this many at once, and then one in this time. The rest are at debug level. */
export const LOG_BURST = 16;
const LOG_REFILL_MS = 30_000;

const REMEMBERED_FAULTS = 16;
const UNREACHABLE = "unreachable";

/** Tells the operator about one peer's link. Neither a peer that stays away nor one that keeps returning fills the log. */
export class LinkLog {
  readonly #peer: PeerId;
  readonly #log: Log;
  readonly #lines = new Allowance(LOG_BURST, LOG_REFILL_MS);
  /** What has been said since the last link. */
  readonly #faults = new Set<string>();
  #connected = false;
  #skipped = 0;

  constructor(peer: PeerId, log: Log) {
    this.#peer = peer;
    this.#log = log;
  }

  /** Says nothing of a link that only takes over from another. */
  connected(address: SocketAddr): void {
    if (!this.#connected) this.#write("info", { address: SocketAddr.format(address) }, "Peer connected");
    this.#connected = true;
    this.#faults.clear();
  }

  /** The peer has no link now. `answered` says that a peer of some network was at the other end. */
  lost(reason: string, answered: boolean): void {
    if (this.#connected) {
      this.#connected = false;
      this.#write("warn", { reason }, "Peer disconnected");
      return;
    }
    const fault = answered ? reason : UNREACHABLE;
    if (this.#faults.has(fault)) return;
    const written = answered
      ? this.#write("warn", { reason }, "Cannot link with a peer")
      : this.#write("info", { reason }, "Waiting for a peer");
    if (this.#faults.size >= REMEMBERED_FAULTS) this.#faults.clear();
    if (written) this.#faults.add(fault);
  }

  #write(level: "info" | "warn", fields: Record<string, unknown>, message: string): boolean {
    if (!this.#lines.take()) {
      this.#skipped++;
      this.#log.debug({ peer: this.#peer, ...fields }, message);
      return false;
    }
    this.#log[level]({ peer: this.#peer, ...fields, ...(this.#skipped > 0 && { skipped: this.#skipped }) }, message);
    this.#skipped = 0;
    return true;
  }
}
