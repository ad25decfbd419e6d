// What the JSON API says of blocks, transactions and peers. These types are Hifumi's own, and travel as JSON only.
import { SocketAddr } from "./address.js";
import type { Codec, Infer } from "./codec/codec.js";
import { option, vec } from "./codec/collections.js";
import { tags } from "./codec/enum.js";
import { bool, text, u32, u64 } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { Hash } from "./crypto/hash.js";
import { Metadata } from "./entities.js";
import { EventBox } from "./events.js";
import { TransactionRejectionReason } from "./failures.js";
import { AccountId, PeerId } from "./ids.js";
import { Executable } from "./instructions.js";

const block = struct("BlockView", {
  height: u64,
  hash: Hash,
  prev_block_hash: option(Hash),
  transactions_hash: option(Hash),
  time_ms: u64,
  view_change_index: u32,
  transaction_count: u32,
  rejected_count: u32,
});
/** A block without its transactions. */
export interface BlockView extends Infer<typeof block> {}
export const BlockView: Codec<BlockView> = block;

const transaction = struct("TransactionView", {
  hash: Hash,
  status: tags("TransactionState", ["queued", "approved", "rejected", "expired"]),
  block_height: option(u64),
  block_hash: option(Hash),
  index: option(u32),
  time_ms: option(u64),
  authority: option(AccountId),
  creation_time_ms: option(u64),
  reason: option(TransactionRejectionReason),
  reason_text: option(text),
  instructions: option(Executable),
  metadata: option(Metadata),
  events: option(vec(EventBox)),
});
/**
 * A transaction with its outcome. `time_ms` is its block's. One that is in no block has only `hash` and `status`.
 * `instructions` and `metadata`, or `events`, are `null` if they are too large to show.
 */
export interface TransactionView extends Infer<typeof transaction> {}
export const TransactionView: Codec<TransactionView> = transaction;

const peer = struct("PeerView", {
  id: PeerId,
  address: option(SocketAddr),
  self: bool,
  connected: bool,
  healthy: bool,
  link_losses: u32,
  backlog_bytes: u64,
});
/**
 * A registered peer, as the one that answers sees it. Another peer is `healthy` if it is connected and has not fallen
 * silent while a block is due; the one that answers, `self`, if it is ready.
 */
export interface PeerView extends Infer<typeof peer> {}
export const PeerView: Codec<PeerView> = peer;
