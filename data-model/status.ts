import { type Codec, convert, customise, type Infer } from "./codec/codec.js";
import { option, vec } from "./codec/collections.js";
import { tags } from "./codec/enum.js";
import { compactU32, compactU64, u32, u64 } from "./codec/primitives.js";
import { pair, struct } from "./codec/struct.js";
import { Hash } from "./crypto/hash.js";
import { EventBox } from "./events.js";
import { TransactionRejectionReason } from "./failures.js";

const uptimeFields = struct("Uptime", { secs: u64, nanos: u32 });
const Uptime = customise<Infer<typeof uptimeFields>>(
  convert(
    pair("Uptime", compactU64, u32),
    ([secs, nanos]) => ({ secs, nanos }),
    ({ secs, nanos }) => [secs, nanos] as const,
  ),
  { toJSON: uptimeFields.toJSON, fromJSON: uptimeFields.fromJSON },
);

const status = struct("Status", {
  peers: compactU64,
  blocks: compactU64,
  blocks_non_empty: compactU64,
  commit_time_ms: compactU64,
  txs_approved: compactU64,
  txs_rejected: compactU64,
  uptime: Uptime,
  view_changes: compactU32,
  queue_size: compactU64,
});
/** The reply of `GET /status`. */
export interface Status extends Infer<typeof status> {}
export const Status: Codec<Status> = status;

const report = struct("TransactionReport", {
  hash: Hash,
  status: tags("TransactionState", ["queued", "approved", "rejected", "expired"]),
  block_height: option(u64),
  reason: option(TransactionRejectionReason),
  /** `null` if they are too large to report. */
  events: option(vec(EventBox)),
});
/** The reply of `GET /v1/transactions/{hash}`, in its JSON form. */
export interface TransactionReport extends Infer<typeof report> {}
export const TransactionReport: Codec<TransactionReport> = report;
