import { ClientError, messageOf } from "../errors.js";
import { call, type Torii, unexpected, unreachable } from "./torii.js";

export interface Listener {
  /** The subscription is in place, as far as the platform can tell. */
  onReady(): void;
  /** If this throws, the socket is closed and `onEnd` gets the error. */
  onMessage(bytes: Uint8Array): void;
  /** The socket failed, or the peer closed it. Not called once the signal has aborted. */
  onEnd(error: unknown): void;
}

function closed({ url }: Torii, cause: Error): ClientError {
  return new ClientError("SUBSCRIPTION_CLOSED", `The subscription to ${url} ended: ${messageOf(cause)}`, {
    cause,
    hint: "Subscribe again. Events in between are lost; a block stream can go on from the next height.",
  });
}

/** Subscribes on a WebSocket route until the signal aborts. */
export function listen(
  torii: Torii,
  route: string,
  subscription: Uint8Array,
  signal: AbortSignal,
  listener: Listener,
): void {
  if (signal.aborted) return;
  const life = new AbortController();
  let sent = false;
  const stop = (): void => {
    signal.removeEventListener("abort", stop);
    life.abort("done");
    close();
  };
  const end = (error: unknown): void => {
    if (life.signal.aborted) return;
    stop();
    listener.onEnd(error);
  };
  const ready = (): void => void (life.signal.aborted || listener.onReady());
  const close = torii.transport.connect({
    url: new URL(route, torii.url.replace(/^http/, "ws")),
    auth: torii.auth,
    subscription,
    onSent(read) {
      sent = true;
      // Without pings, the next best sign is that the peer has answered a request made after the subscription.
      if (read) ready();
      else call(torii, "health", { signal: life.signal }).then(ready, ready);
    },
    onMessage(bytes) {
      try {
        if (!life.signal.aborted) listener.onMessage(bytes);
      } catch (error) {
        end(error);
      }
    },
    onEnd(cause, status) {
      if (status !== undefined) end(unexpected(torii, { status, body: new Uint8Array() }));
      else end(sent ? closed(torii, cause) : unreachable(torii, cause));
    },
  });
  signal.addEventListener("abort", stop);
}
