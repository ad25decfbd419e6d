import {
  BlockMessage,
  BlockSubscriptionRequest,
  type EventBox,
  type EventFilterBox,
  EventMessage,
  EventSubscriptionRequest,
  type SignedBlock,
} from "../../data-model/index.js";
import { ClientError } from "../errors.js";
import { checked, invalid, oneOrMany, parseInteger } from "../input.js";
import { resolveIn } from "../names/resolve.js";
import { readScale, type Torii } from "../transport/torii.js";
import { openFeed } from "./feed.js";
import { openSubscription, type Subscription } from "./lifetime.js";

export type { Subscription };

const DEFAULT_MAX_BUFFERED_BYTES = 32 << 20;

export interface SubscribeOptions {
  /** Ends the subscription. */
  readonly signal?: AbortSignal | undefined;
  /** The deadline for putting it in place. */
  readonly timeoutMs?: number | undefined;
  /** How much may wait to be read. The default is 32 MiB. */
  readonly maxBufferedBytes?: number | undefined;
}

type Messages = AsyncGenerator<Uint8Array, void>;
/** Opens a socket with that subscription. It lives until its messages end, or the whole subscription does. */
type Open = (subscription: Uint8Array) => Promise<Messages>;

async function subscribe<T>(
  torii: Torii,
  route: string,
  first: Uint8Array,
  options: SubscribeOptions,
  read: (messages: Messages, open: Open) => AsyncGenerator<T, void>,
): Promise<Subscription<T>> {
  const { timeoutMs, maxBufferedBytes: limit = DEFAULT_MAX_BUFFERED_BYTES } = options;
  const maxBufferedBytes = Number(parseInteger("maxBufferedBytes", limit, 1n));
  return openSubscription(options.signal, async (signal) => {
    const open: Open = (subscription) => openFeed(torii, { route, subscription, maxBufferedBytes, signal, timeoutMs });
    return read(await open(first), open);
  });
}

export async function subscribeToEvents<T>(
  torii: Torii,
  filter: EventFilterBox | readonly EventFilterBox[],
  options: SubscribeOptions,
  shape: (event: EventBox) => T,
): Promise<Subscription<T>> {
  const filters = await resolveIn(torii, oneOrMany(filter), options);
  const hint = "Make filters with `on`, such as on.change().";
  if (filters.length === 0) throw invalid("Without a filter, no event would ever come", hint);
  const request = checked("filter", hint, () => EventSubscriptionRequest.encode(filters));
  return subscribe(torii, "events", request, options, async function* (messages) {
    for await (const bytes of messages) yield shape(readScale(torii, EventMessage, bytes));
  });
}

export function subscribeToBlocks(
  torii: Torii,
  from: bigint,
  options: SubscribeOptions,
): Promise<Subscription<SignedBlock>> {
  return subscribe(
    torii,
    "block/stream",
    BlockSubscriptionRequest.encode(from),
    options,
    async function* (first, open) {
      let height = from;
      // Blocks can be asked for again, so a reader who falls behind loses none: the stream reopens where it stopped.
      for (let messages = first; ; messages = await open(BlockSubscriptionRequest.encode(height))) {
        try {
          for await (const bytes of messages) {
            const block = readScale(torii, BlockMessage, bytes);
            height = block.payload.header.height + 1n;
            yield block;
          }
          return;
        } catch (error) {
          if (!(error instanceof ClientError && error.code === "SUBSCRIPTION_OVERFLOW")) throw error;
        }
      }
    },
  );
}
