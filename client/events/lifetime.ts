import { aborted, onAbort } from "../deadline.js";

/**
 * A stream that is already in place, to be read by one loop. It ends quietly when the loop is left,
 * the signal aborts or `close` is called. Any other end is thrown, after all that came before it.
 */
export interface Subscription<T> extends AsyncIterable<T> {
  close(): void;
}

/** `start` resolves once the stream is in place. Its signal aborts when the subscription ends, however it does. */
export async function openSubscription<T>(
  outer: AbortSignal | undefined,
  start: (signal: AbortSignal) => Promise<AsyncGenerator<T, void>>,
): Promise<Subscription<T>> {
  if (outer?.aborted) throw aborted(outer);
  const life = new AbortController();
  const close = (): void => {
    forget?.();
    life.abort(outer?.reason);
  };
  const forget = outer && onAbort(outer, close);
  const source = await start(life.signal).catch((error: unknown) => {
    close();
    throw error;
  });
  async function* items(): AsyncGenerator<T, void> {
    try {
      yield* source;
    } catch (error) {
      if (!life.signal.aborted) throw error;
    } finally {
      close();
    }
  }
  const iterator = items();
  // A generator would hold `return` back until the read under way has ended, which may be never.
  const leave = (): Promise<IteratorResult<T, void>> => {
    close();
    return iterator.return();
  };
  return { close, [Symbol.asyncIterator]: () => ({ next: () => iterator.next(), return: leave }) };
}
