// Sees every block from some height on. A stream can resume at a height, so a lost socket loses nothing.
import { BlockMessage, BlockSubscriptionRequest, type SignedBlock, Status } from "../../data-model/index.js";
import { backoff, onAbort, pause, SLOWEST_RETRY_MS } from "../deadline.js";
import { createFind } from "../query/find.js";
import type { Session } from "../session.js";
import { listen } from "../transport/socket.js";
import { call, readScale, SCALE } from "../transport/torii.js";

const BLOCKS_PER_FETCH = 8;

export interface ChainReader {
  /** A block may come twice, and out of order. */
  onBlock(block: SignedBlock): void;
  /** Every block up to the one with this time has been shown. */
  onComplete(timeMs: bigint): void;
  onSetback(error: unknown): void;
  /** Whether a block is hoped for, so that silence is suspicious. */
  isWaiting(): boolean;
}

interface Position {
  next: bigint;
  /** Drops the socket, so that another is opened. */
  hangUp?: () => void;
}

/** The newest block's height, or an earlier one. An Iroha peer that is built without telemetry has no `/status`. */
export async function chainHeight(session: Session, signal: AbortSignal): Promise<bigint> {
  const reply = await call(session.torii, "status", { signal, headers: { accept: SCALE } });
  if (reply.status === 200) return readScale(session.torii, Status, reply.body).blocks;
  return (await createFind(session).blockHeaders().first({ signal }))?.height ?? 0n;
}

function advance(position: Position, { payload: { header } }: SignedBlock, reader: ChainReader): void {
  if (header.height < position.next) return;
  position.next = header.height + 1n;
  reader.onComplete(header.creation_time_ms);
}

async function stream({ torii }: Session, position: Position, reader: ChainReader, signal: AbortSignal): Promise<void> {
  let failures = 0;
  const onMessage = (bytes: Uint8Array): void => {
    const block = readScale(torii, BlockMessage, bytes);
    failures = 0;
    reader.onBlock(block);
    if (block.payload.header.height === position.next) advance(position, block, reader);
  };
  while (!signal.aborted) {
    const socket = new AbortController();
    let forget = (): void => undefined;
    const failure = await new Promise((onEnd) => {
      position.hangUp = () => onEnd(undefined);
      forget = onAbort(signal, position.hangUp);
      const from = BlockSubscriptionRequest.encode(position.next);
      listen(torii, "block/stream", from, socket.signal, { onReady: () => undefined, onMessage, onEnd });
    });
    forget();
    socket.abort("done");
    if (failure !== undefined) reader.onSetback(failure);
    await pause(backoff(failures++), signal);
  }
}

async function fetchMissed(
  session: Session,
  position: Position,
  reader: ChainReader,
  signal: AbortSignal,
): Promise<void> {
  let newest: SignedBlock | undefined;
  for await (const block of createFind(session).blocks().fetchSize(BLOCKS_PER_FETCH).rows({ signal })) {
    newest ??= block;
    reader.onBlock(block);
    if (block.payload.header.height <= position.next) return advance(position, newest, reader);
  }
}

// A socket may die in silence, and a proxy may allow none. Then the blocks are fetched by query.
async function guard(session: Session, position: Position, reader: ChainReader, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    const before = position.next;
    const stuck = (): boolean => !signal.aborted && position.next === before && reader.isWaiting();
    await pause(SLOWEST_RETRY_MS, signal);
    try {
      if (!stuck() || (await chainHeight(session, signal)) < before) continue;
      // The block may be on its way at this moment.
      await pause(backoff(3), signal);
      if (!stuck()) continue;
      await fetchMissed(session, position, reader, signal);
      position.hangUp?.();
    } catch (error) {
      reader.onSetback(error);
    }
  }
}

/** Shows the reader every block from `from` on, until the signal aborts. */
export function followChain(session: Session, from: bigint, reader: ChainReader, signal: AbortSignal): void {
  const position: Position = { next: from };
  void stream(session, position, reader, signal);
  void guard(session, position, reader, signal);
}
