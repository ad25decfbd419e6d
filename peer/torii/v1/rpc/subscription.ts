import { EventEmitter } from "node:events";
import type { Sink } from "../route.js";
import { notification } from "./protocol.js";

/** What a subscription needs of its WebSocket. */
export interface Outlet {
  readonly isFull: boolean;
  send(messages: readonly string[]): void;
  terminate(): void;
}

const MESSAGE = /^(?:event: (\w+)\n)?(?:id: (.*)\n)?data: (.*)$/;

/** Takes the place of a response for a stream of Server-Sent Events, and passes its messages on as notifications. */
export class Subscription extends EventEmitter implements Sink {
  readonly req: Sink["req"] = { socket: this };
  destroyed = false;
  readonly #number: number;
  readonly #outlet: Outlet;
  readonly #withHeartbeats: boolean;

  constructor(number: number, outlet: Outlet, withHeartbeats: boolean) {
    super();
    this.#number = number;
    this.#outlet = outlet;
    this.#withHeartbeats = withHeartbeats;
  }

  get writableNeedDrain(): boolean {
    return this.#outlet.isFull;
  }

  write(bytes: Uint8Array): boolean {
    this.#outlet.send(this.#notifications(bytes));
    return !this.#outlet.isFull;
  }

  /** The stream ends with a problem, or with a heartbeat if it has sent all that was asked for. */
  end(last: Uint8Array): void {
    const [, kind, , data = "null"] = MESSAGE.exec(Buffer.from(last).toString().trimEnd()) ?? [];
    this.#outlet.send([notification("chain_end", this.#number, kind === "end" ? data : "null")]);
    this.cancel();
  }

  /** The client has stopped reading, which holds up the whole connection. */
  destroy(): void {
    this.#outlet.terminate();
  }

  cancel(): void {
    this.destroyed = true;
    this.emit("close");
  }

  #notifications(bytes: Uint8Array): string[] {
    return Buffer.from(bytes)
      .toString()
      .split("\n\n")
      .flatMap((message) => {
        const [, kind, id, data] = MESSAGE.exec(message) ?? [];
        if (data === undefined) return [];
        if (kind === undefined) return [notification("chain_event", this.#number, data)];
        const facts = JSON.stringify({ id, ...JSON.parse(data) });
        return this.#withHeartbeats ? [notification("chain_heartbeat", this.#number, facts)] : [];
      });
  }
}
