import type { IncomingMessage } from "node:http";
import type { Context } from "../../context.js";
import { busy, Refused, SHUTTING_DOWN } from "../../http/replies.js";
import type { Pacer } from "../../pacer.js";
import { rationed } from "../../ration.js";

type InTurn = <T>(work: () => T | Promise<T>) => Promise<T>;

/** Anyone who may read can order dry runs, and they pay with nothing. So they take turns in a share of the peer's time. */
export class Lane {
  readonly #context: Context;
  readonly #pace: Pacer;
  #underWay = 0;

  constructor(context: Context) {
    this.#context = context;
    this.#pace = rationed(context.limits.dryRunPercent);
  }

  /** Rejects with a 503 if there is no room, or if a turn is too long in coming. */
  async admit<T>(request: IncomingMessage, serve: (inTurn: InTurn) => Promise<T>): Promise<T> {
    const { dryRuns, dryRunWaitMs } = this.#context.limits;
    if (this.#underWay >= dryRuns) throw new Refused(busy(`${dryRuns} dry runs are waiting`, request.url));
    this.#underWay++;
    const deadline = performance.now() + dryRunWaitMs;
    try {
      return await serve((work) => this.#inTurn(request, deadline, work));
    } finally {
      this.#underWay--;
    }
  }

  #inTurn<T>({ socket, url }: IncomingMessage, deadline: number, work: () => T | Promise<T>): Promise<T> {
    const { closing } = this.#context;
    return new Promise((resolve, reject) => {
      let waiting: typeof work | undefined = work;
      const timer = setTimeout(
        () => {
          waiting = undefined;
          reject(new Refused(busy("dry runs have used up their share of its time", url)));
        },
        Math.max(deadline - performance.now(), 0),
      ).unref();
      this.#pace(() => {
        clearTimeout(timer);
        try {
          // Nobody hears the refusal if the client has gone.
          if (closing.aborted || socket.destroyed) throw new Refused(SHUTTING_DOWN);
          if (waiting !== undefined) resolve(waiting());
        } catch (error) {
          reject(error);
        }
        return false;
      });
    });
  }
}
