import { BlockSubscriptionRequest } from "../../../data-model/index.js";
import { bytePool } from "../byte-pool.js";
import { type Context, onClosing, withSnapshot } from "../context.js";
import { BadSubscription, CLOSE, type Feed, type Stream } from "./stream.js";

const SMALL_BLOCK_BYTES = 64 * 1024;
const RETRY_MS = 100;

/** Feeds for `/block/stream`. Each reads the next height from the store, so none can skip a block or build a backlog. */
export function blockFeeds(context: Context): (request: Uint8Array, stream: Stream) => Feed {
  const { backend, limits } = context;
  const pool = bytePool(limits.bufferedBlockBytes, SMALL_BLOCK_BYTES);
  const streams = new Set<Stream>();
  onClosing(
    context,
    backend.onCommit(() => {
      for (const stream of streams) stream.wake();
    }),
  );

  return (request, stream) => {
    let height = Number(BlockSubscriptionRequest.decode(request));
    if (streams.size >= limits.blockStreams) {
      throw new BadSubscription(CLOSE.tryLater, `The peer already serves ${limits.blockStreams} block streams`);
    }
    streams.add(stream);
    const lease = pool.lease();
    let retry: NodeJS.Timeout | undefined;
    /** Known once the block has been read and found no room, so that waiting does not read it again. */
    let size = 0;
    const wait = (): undefined => {
      clearTimeout(retry);
      retry = setTimeout(() => stream.wake(), RETRY_MS);
    };
    return {
      stallMs: limits.blockStallMs,
      next() {
        if (!lease.resize(size)) return wait();
        const block = withSnapshot(backend, ({ chain }) =>
          height > chain.height ? undefined : chain.blockBytes(height),
        );
        if (block === undefined) return undefined;
        size = block.length;
        if (!lease.resize(size)) return wait();
        size = 0;
        height++;
        return block;
      },
      stop() {
        clearTimeout(retry);
        lease.resize(0);
        streams.delete(stream);
      },
    };
  };
}
