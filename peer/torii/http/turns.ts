import type { Context } from "../context.js";
import { pacer } from "../pacer.js";
import { Refused, SHUTTING_DOWN } from "./replies.js";

/** Ordinary load never fills this, so it never waits. */
const TURN_BUDGET_MS = 100;

/** Node serves every connection that is ready before it does anything else, however long that takes. This bounds it. */
export class Turns {
  readonly #closing: AbortSignal;
  readonly #pace = pacer();
  #startedAt: number | undefined;

  constructor({ closing }: Context) {
    this.#closing = closing;
  }

  /** Runs `work`, which must not throw: at once, or in a later turn if this one has had its share. */
  start(work: () => void): void {
    if (this.#hasRoom()) work();
    else this.#defer(work);
  }

  /** The same for a request's answer. `heavy` work always waits, so that a turn gets little of it. */
  answer<T>(work: () => T | Promise<T>, heavy = false): T | Promise<T> {
    if (!heavy && this.#hasRoom()) return work();
    const attempt = async (): Promise<T> => {
      if (this.#closing.aborted) throw new Refused(SHUTTING_DOWN);
      return work();
    };
    return new Promise((resolve) => this.#defer(() => resolve(attempt())));
  }

  #defer(work: () => void): void {
    this.#pace(() => {
      work();
      return false;
    });
  }

  #hasRoom(): boolean {
    const now = performance.now();
    if (this.#startedAt === undefined) {
      this.#startedAt = now;
      setImmediate(() => {
        this.#startedAt = undefined;
      });
    }
    return now - this.#startedAt < TURN_BUDGET_MS;
  }
}
