// A subscription that outlives its connections: it asks each next peer for what follows the last id that it gave out.

import type { EventSourceMessage } from "eventsource-parser";
import { EventBox, Hash, type Infer, quote, scale, TriggerId, toUtf8 } from "../../data-model/index.js";
import { aborted, backoff, parseTimeout, pause } from "../deadline.js";
import { ClientError } from "../errors.js";
import { invalid, optionalId, parseInteger } from "../input.js";
import { plainJson } from "../modules/endpoints.js";
import { resolveIn } from "../names/resolve.js";
import { misunderstood, readJson, type Torii, unreachable } from "../transport/torii.js";
import type { CommittedEvent, EmittedEvent } from "./committed.js";
import { messagesFrom, refusalOf, Setback } from "./connection.js";
import { flattenEvent, type LedgerEvent } from "./event.js";
import { openSubscription, type Subscription } from "./lifetime.js";
import { type Followed, queryOf, type Selector, selectorFor, type Wanted } from "./match.js";

export type { CommittedEvent };

export interface Following<E = LedgerEvent, M = EmittedEvent | null> extends Subscription<CommittedEvent<E, M>> {
  /** The id up to which all has been given out. While a loop waits, it advances past events that do not match. */
  readonly position: string;
  /** Tells this network from another with the same chain id. */
  readonly genesisHash: Hash;
}

/** `url` is the peer that has answered, or that has failed. */
export type FollowState =
  | { readonly state: "connected"; readonly url: string }
  | { readonly state: "reconnecting"; readonly url: string; readonly error: ClientError };

export interface FollowOptions {
  /** The first block wanted; genesis is 1. The default is the next one that the peer commits. */
  readonly from?: number | bigint | undefined;
  /** An event's id, or a `position`, to go on after. It overrides `from`. */
  readonly after?: string | undefined;
  /** The last block wanted. The subscription ends after it. */
  readonly to?: number | bigint | undefined;
  /** Refuses peers with another genesis. The default is that of the first peer to answer. */
  readonly genesisHash?: string | undefined;
  /** Ends the subscription. */
  readonly signal?: AbortSignal | undefined;
  /** How long a peer may be silent before it is given up. The default is the client's. */
  readonly timeoutMs?: number | undefined;
  /** Hears of each connection, and of each failure after which it will try again. */
  readonly onState?: ((state: FollowState) => void) | undefined;
}

/** What a peer allows. */
const HEARTBEAT_MS = { least: 100, most: 30_000 };
/** So many heartbeats fit in the timeout. As many from a peer that is cut off from the others count as silence. */
const HEARTBEATS = 3;

const Heartbeat = scale.struct("heartbeat", { chain: scale.text, genesis_hash: Hash, ready: scale.bool });
const End = scale.struct("problem", { status: scale.u32 });
const Message = scale.struct("event", {
  id: scale.text,
  block_height: scale.u64,
  time_ms: scale.u64,
  transaction: scale.option(Hash),
  trigger: scale.option(TriggerId),
  module_event: scale.option(scale.struct("emitted", { module: scale.text, name: scale.text, data: plainJson })),
  event: EventBox,
});

type Messages = AsyncGenerator<EventSourceMessage, never>;

class Follower {
  position: string | undefined;
  genesisHash: Hash | null;
  #chain: string | undefined;
  readonly #peers: readonly Torii[];
  readonly #selector: Selector;
  readonly #onState: FollowOptions["onState"];
  readonly #lastHeight: bigint | undefined;
  #turn = 0;
  /** Since the last progress: the failures, and the peers whose latest one is not of a kind that passes. */
  #failures = 0;
  readonly #refusing = new Set<Torii>();

  constructor(torii: Torii, wanted: Wanted, options: FollowOptions) {
    const { from, after, to, genesisHash, timeoutMs = torii.timeoutMs, onState } = options;
    if (after !== undefined && !(typeof after === "string" && /^\d+(-\d+-\d+)?$/.test(after))) {
      throw invalid(`${quote(String(after))} is not an event's id`, "Give `after` an id as it came, such as 12-0-3.");
    }
    this.position = after ?? (from === undefined ? undefined : `${parseInteger("from", from, 1n) - 1n}`);
    this.#lastHeight = to === undefined ? undefined : parseInteger("to", to, 1n);
    this.genesisHash = optionalId("Hash", genesisHash);
    this.#chain = torii.chain;
    this.#peers = [torii, ...torii.fallbacks].map((peer) => ({
      ...torii,
      ...peer,
      timeoutMs: parseTimeout(timeoutMs),
    }));
    this.#selector = selectorFor(wanted);
    this.#onState = onState;
  }

  get #peer(): Torii {
    return this.#peers[this.#turn % this.#peers.length] as Torii;
  }

  get #isComplete(): boolean {
    const [height = "0", within] = this.position?.split("-") ?? [];
    return this.#lastHeight !== undefined && BigInt(height) - (within ? 1n : 0n) >= this.#lastHeight;
  }

  /** Tries each peer once, so that a wrong address is an error and not a wait. */
  async start(signal: AbortSignal): Promise<AsyncGenerator<CommittedEvent, void>> {
    for (;;) {
      try {
        return this.#events(await this.#connect(signal), signal);
      } catch (failure) {
        if (signal.aborted) throw aborted(signal);
        this.#moveOn(failure, this.#turn === this.#peers.length - 1);
      }
    }
  }

  async *#events(first: Messages, signal: AbortSignal): AsyncGenerator<CommittedEvent, void> {
    for (let open: Messages | undefined = first; !signal.aborted && !this.#isComplete; open = undefined) {
      try {
        yield* this.#read(open ?? (await this.#connect(signal)), signal);
      } catch (failure) {
        if (signal.aborted) return;
        this.#moveOn(failure, false);
        await pause(backoff(Math.floor(this.#failures++ / this.#peers.length)), signal);
      }
    }
  }

  /** Turns to the next peer, or throws if that cannot help. */
  #moveOn(failure: unknown, isLast: boolean): void {
    const error = failure instanceof Setback ? failure.error : failure;
    if (!(error instanceof ClientError) || error.code === "SIGNING_FAILED") throw error;
    const peer = this.#peer;
    if (failure instanceof Setback) this.#refusing.delete(peer);
    else this.#refusing.add(peer);
    if (isLast || this.#refusing.size === this.#peers.length) throw error;
    this.#turn++;
    this.#onState?.({ state: "reconnecting", url: peer.url, error });
  }

  async #connect(signal: AbortSignal): Promise<Messages> {
    const peer = this.#peer;
    const interval = Math.min(Math.max(Math.floor(peer.timeoutMs / HEARTBEATS), HEARTBEAT_MS.least), HEARTBEAT_MS.most);
    const range = queryOf({ after: this.position, to_height: this.#lastHeight, heartbeat_ms: interval });
    const messages = messagesFrom(peer, `v1/events?${range}&${this.#selector.query}`, signal);
    try {
      const { value: first } = await messages.next();
      this.#checkEnd(first);
      if (first.event !== "heartbeat")
        throw misunderstood(peer, "an event stream that does not begin with a heartbeat");
      this.#hear(first);
    } catch (error) {
      await messages.return(undefined as never);
      throw error;
    }
    this.#onState?.({ state: "connected", url: peer.url });
    return messages;
  }

  async *#read(messages: Messages, signal: AbortSignal): AsyncGenerator<CommittedEvent, void> {
    let unready = 0;
    for await (const message of messages) {
      if (signal.aborted) return;
      this.#checkEnd(message);
      if (message.event === "heartbeat") {
        const before = this.position;
        unready = this.#hear(message).ready || this.position !== before ? 0 : unready + 1;
        if (unready >= HEARTBEATS && this.#peers.length > 1) {
          throw new Setback(unreachable(this.#peer, new Error("it is not ready, and has no new blocks")));
        }
      } else if (message.event === undefined) {
        const { event: raw, ...place } = readJson(this.#peer, Message, message.data);
        this.position = place.id;
        unready = 0;
        if (this.#selector.passes(raw)) yield { ...place, event: flattenEvent(raw), raw };
      }
      this.#failures = 0;
      this.#refusing.clear();
      if (this.#isComplete) return;
    }
  }

  #checkEnd({ event, data }: EventSourceMessage): void {
    if (event === "end") throw refusalOf(this.#peer, { ...readJson(this.#peer, End, data), body: toUtf8(data) });
  }

  #hear({ id, data }: EventSourceMessage): Infer<typeof Heartbeat> {
    const heartbeat = readJson(this.#peer, Heartbeat, data);
    const { chain, genesis_hash } = heartbeat;
    const foreign = (fault: string): ClientError =>
      new ClientError("WRONG_CHAIN", `${this.#peer.url} is a peer of another network: ${fault}`, {
        hint: "Give only peers of one network. Ids from a network that has been made anew are of no use.",
      });
    if (chain !== (this.#chain ?? chain))
      throw foreign(`its chain is ${quote(chain)}, not ${quote(this.#chain ?? "")}`);
    if (genesis_hash !== (this.genesisHash ?? genesis_hash)) throw foreign(`its genesis is ${genesis_hash}`);
    if (!id) throw misunderstood(this.#peer, "a heartbeat without an id");
    this.#chain = chain;
    this.genesisHash = genesis_hash;
    this.position = id;
    return heartbeat;
  }
}

/** Asks each peer in turn, since the first may be the one that is down. The answers hold for the whole subscription. */
async function resolveWanted(torii: Torii, wanted: Wanted, options: FollowOptions): Promise<Wanted> {
  const [next, ...fallbacks] = torii.fallbacks;
  try {
    return await resolveIn(torii, wanted, options);
  } catch (error) {
    const isDown = error instanceof ClientError && /^(PEER_UNREACHABLE|TIMEOUT|UNEXPECTED_REPLY)$/.test(error.code);
    if (next === undefined || !isDown) throw error;
    return resolveWanted({ ...torii, ...next, fallbacks }, wanted, options);
  }
}

export async function follow<W extends Wanted>(
  torii: Torii,
  wanted: W,
  options: FollowOptions,
): Promise<Following<Followed<W>>> {
  const follower = new Follower(torii, await resolveWanted(torii, wanted, options), options);
  const subscription = await openSubscription(options.signal, (signal) => follower.start(signal));
  return {
    ...(subscription as Subscription<never>),
    genesisHash: follower.genesisHash as Hash,
    get position() {
      return follower.position as string;
    },
  };
}
