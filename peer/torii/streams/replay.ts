// SDKs subscribe and submit at the same moment, so a transaction can be final before its subscription arrives.
import { BlockStatus, EventBox, type Hash, PipelineEventBox, TransactionStatus } from "../../../data-model/index.js";
import type { Backend } from "../backend.js";
import { withSnapshot } from "../context.js";

interface Final {
  readonly hash: Hash;
  readonly height: number;
  readonly index: number;
}

function statusEvent(hash: Hash, block_height: bigint | null, status: TransactionStatus): EventBox {
  return EventBox.Pipeline(PipelineEventBox.Transaction({ hash, block_height, status }));
}

/** A block's receipts are stored together, so one snapshot serves all its transactions. */
function blockEvents(backend: Backend, height: number, finals: readonly Final[]): EventBox[] {
  return withSnapshot(backend, ({ chain }) => {
    const statuses = finals.map(({ hash, index }) => {
      const { rejection } = chain.receipt(height, index);
      const status = rejection === null ? TransactionStatus.Approved : TransactionStatus.Rejected(rejection);
      return statusEvent(hash, BigInt(height), status);
    });
    const { header } = chain.summary(height);
    return [...statuses, EventBox.Pipeline(PipelineEventBox.Block({ header, status: BlockStatus.Applied }))];
  });
}

function* pastEvents(
  backend: Backend,
  expired: readonly Hash[],
  finals: readonly Final[],
): Generator<EventBox | null, void> {
  for (const hash of expired) yield statusEvent(hash, null, TransactionStatus.Expired);
  let first = 0;
  for (const [i, { height }] of finals.entries()) {
    if (finals[i + 1]?.height === height) continue;
    yield* blockEvents(backend, height, finals.slice(first, i + 1));
    yield null;
    first = i + 1;
  }
}

/**
 * The last status of each of these transactions that has one now, in chain order. Each block's are followed
 * by `Applied`, and by `null`, which calls for a pause: its receipts may have been large.
 */
export function replay(backend: Backend, hashes: Iterable<Hash>): Iterator<EventBox | null, void> {
  const expired: Hash[] = [];
  const finals: Final[] = [];
  withSnapshot(backend, ({ chain }) => {
    for (const hash of hashes) {
      const place = chain.locate(hash);
      if (place !== undefined) finals.push({ hash, ...place });
      else if (backend.pending(hash) === "expired") expired.push(hash);
    }
  });
  finals.sort((a, b) => a.height - b.height || a.index - b.index);
  return pastEvents(backend, expired, finals);
}

/** Tells one pipeline event from all others. */
export function identityOf({ kind, value }: PipelineEventBox): string {
  return `${kind === "Block" ? value.header.height : value.hash} ${value.status.kind}`;
}
