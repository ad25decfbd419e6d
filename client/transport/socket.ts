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

/** The peer, or something before it, did not let the socket open. `status` is known on Node only. */
type OnRefused = (error: ClientError, status: number | undefined) => void;

interface Dial {
  readonly torii: Torii;
  readonly route: string;
  readonly subscription: Uint8Array;
  readonly signal: AbortSignal;
  readonly listener: Listener;
}

function open(
  { torii, route, subscription, signal, listener }: Dial,
  proof: string | undefined,
  onRefused: OnRefused,
): void {
  if (signal.aborted) return;
  const life = new AbortController();
  let sent = false;
  const stop = (): void => {
    signal.removeEventListener("abort", stop);
    life.abort("done");
    close();
  };
  const end = (report: () => void): void => {
    if (life.signal.aborted) return;
    stop();
    report();
  };
  const ready = (): void => void (life.signal.aborted || listener.onReady());
  const close = torii.transport.connect({
    url: new URL(route, torii.url.replace(/^http/, "ws")),
    auth: torii.auth,
    // The one header that a browser lets a page set. Unlike a URL, it stays out of access logs.
    protocols: proof === undefined ? [] : ["hifumi", `hifumi.read-proof.${proof}`],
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
        end(() => listener.onEnd(error));
      }
    },
    onEnd: (cause, status) =>
      end(() => {
        if (sent) listener.onEnd(closed(torii, cause));
        else if (status === undefined) onRefused(unreachable(torii, cause), status);
        else onRefused(unexpected(torii, { status, body: new Uint8Array() }), status);
      }),
  });
  signal.addEventListener("abort", stop);
}

// A refused socket tells little, and in a browser nothing. A plain request to its route tells whether a proof is wanted.
async function proofAfterRefusal({ torii, route, signal }: Dial): Promise<string | undefined> {
  const reply = await call(torii, route, { signal });
  if (reply.status === 401 || reply.status === 403) throw unexpected(torii, reply);
  return torii.proofs.current(signal);
}

async function dial(request: Dial): Promise<never> {
  const refusalOf = (proof: string | undefined): Promise<Parameters<OnRefused>> =>
    new Promise((resolve) => open(request, proof, (...refusal) => resolve(refusal)));
  const shown = await request.torii.proofs.current(request.signal);
  const [error, status = 401] = await refusalOf(shown);
  const proof = status === 401 || status === 403 ? await proofAfterRefusal(request) : shown;
  throw proof === shown ? error : (await refusalOf(proof))[0];
}

/** Subscribes on a WebSocket route until the signal aborts. */
export function listen(
  torii: Torii,
  route: string,
  subscription: Uint8Array,
  signal: AbortSignal,
  listener: Listener,
): void {
  dial({ torii, route, subscription, signal, listener }).catch((error: unknown) => {
    if (!signal.aborted) listener.onEnd(error);
  });
}
