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

function* pastEvents(backend: Backend, expired: readonly Hash[], finals: readonly Final[]): Generator<EventBox, void> {
  for (const hash of expired) yield statusEvent(hash, null, TransactionStatus.Expired);
  for (const [i, { hash, height, index }] of finals.entries()) {
    const { rejection } = withSnapshot(backend, ({ chain }) => chain.receipt(height, index));
    const status = rejection === null ? TransactionStatus.Approved : TransactionStatus.Rejected(rejection);
    yield statusEvent(hash, BigInt(height), status);
    if (finals[i + 1]?.height === height) continue;
    const { header } = withSnapshot(backend, ({ chain }) => chain.summary(height));
    yield EventBox.Pipeline(PipelineEventBox.Block({ header, status: BlockStatus.Applied }));
  }
}

/** The last status of each of these transactions that has one now, in chain order, each block's followed by `Applied`. */
export function replay(backend: Backend, hashes: Iterable<Hash>): Iterator<EventBox, void> {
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
