/** What keys that are no registered account may have queued: this much at once, and then this much a second. */
export const STRANGER_BURST_BYTES = 256 * 1024;
export const STRANGER_BYTES_PER_SECOND = 4096;
/** Each such transaction counts as at least this large. */
export const STRANGER_LEAST_BYTES = 1024;
/** They are queued only while the queue is under this share of its capacity. */
export const STRANGER_QUEUE_SHARE = 0.5;

/**
 * A stranger's transaction is queued, since its account may be registered by the time that it runs.
 * If it is not, it still takes room in a block for ever. So all strangers share one small allowance.
 */
export class StrangerAllowance {
  #bytes = STRANGER_BURST_BYTES;
  #refilledMs = 0;

  take(size: number, nowMs: number): boolean {
    const refill = (Math.max(0, nowMs - this.#refilledMs) * STRANGER_BYTES_PER_SECOND) / 1000;
    const cost = Math.max(size, STRANGER_LEAST_BYTES);
    this.#bytes = Math.min(STRANGER_BURST_BYTES, this.#bytes + refill);
    this.#refilledMs = nowMs;
    if (cost > this.#bytes) return false;
    this.#bytes -= cost;
    return true;
  }
}
