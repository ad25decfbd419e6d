// The bounded buffer between a socket, which cannot be slowed down everywhere, and a reader who may be slow.
import type { RequestOptions } from "../deadline.js";
import { ClientError } from "../errors.js";
import { listen } from "../transport/socket.js";
import { bounded, type Torii } from "../transport/torii.js";

/** What holding a message costs beyond its bytes, so that tiny ones are bounded too. */
const MESSAGE_OVERHEAD_BYTES = 128;

export interface FeedRequest {
  readonly route: string;
  readonly subscription: Uint8Array;
  readonly maxBufferedBytes: number;
  /** Closes the socket and ends the messages. */
  readonly signal: AbortSignal;
  readonly timeoutMs: RequestOptions["timeoutMs"];
}

interface Inbox {
  messages: Uint8Array[];
  bytes: number;
  failure?: { readonly error: unknown };
  wake?: () => void;
}

function overflow(limit: number): ClientError {
  return new ClientError("SUBSCRIPTION_OVERFLOW", `More than ${limit} bytes of events were waiting to be read`, {
    hint: "Later events are lost. Read faster, narrow the filter or raise maxBufferedBytes, and subscribe again.",
  });
}

function arrival(inbox: Inbox, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      inbox.wake = undefined;
      signal.removeEventListener("abort", wake);
      resolve();
    };
    inbox.wake = wake;
    signal.addEventListener("abort", wake);
  });
}

// Messages that came before a failure are still delivered.
async function* drain(inbox: Inbox, signal: AbortSignal): AsyncGenerator<Uint8Array, void> {
  while (!signal.aborted) {
    const batch = inbox.messages.reverse();
    inbox.messages = [];
    for (let next = batch.pop(); next !== undefined && !signal.aborted; next = batch.pop()) {
      inbox.bytes -= next.length + MESSAGE_OVERHEAD_BYTES;
      yield next;
    }
    if (inbox.messages.length > 0 || signal.aborted) continue;
    if (inbox.failure) throw inbox.failure.error;
    await arrival(inbox, signal);
  }
}

/** Resolves with the messages of a subscription once it is in place. If it fails, the caller aborts the signal. */
export function openFeed(torii: Torii, request: FeedRequest): Promise<AsyncGenerator<Uint8Array, void>> {
  const { route, subscription, maxBufferedBytes, signal } = request;
  const inbox: Inbox = { messages: [], bytes: 0 };
  const messages = drain(inbox, signal);
  const open = (): Promise<typeof messages> =>
    new Promise((resolve, reject) =>
      listen(torii, route, subscription, signal, {
        onReady: () => resolve(messages),
        onMessage(bytes) {
          // A message proves the subscription too, and may well come before the answer to the ping.
          resolve(messages);
          const held = inbox.bytes + bytes.length + MESSAGE_OVERHEAD_BYTES;
          if (inbox.bytes > 0 && held > maxBufferedBytes) throw overflow(maxBufferedBytes);
          inbox.bytes = held;
          inbox.messages.push(bytes);
          inbox.wake?.();
        },
        onEnd(error) {
          reject(error);
          inbox.failure = { error };
          inbox.wake?.();
        },
      }),
    );
  return bounded(torii, request, open);
}
