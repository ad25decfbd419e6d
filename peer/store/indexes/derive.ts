// What a block adds to the indexes. It follows from the block's transactions, receipts and diff, and from what earlier
// blocks added, so a peer that executes, one that catches up and one that upgrades its store all get the same.
import { AccountId, type EventBox, type Receipt, type SignedTransaction } from "../../../data-model/index.js";
import type { Diff, Position } from "../../ledger/storage.js";
import { peers } from "../../ledger/world/tables.js";
import { TriggerAuthorities } from "./authorities.js";
import type { Batch } from "./batch.js";
import { countRow } from "./counts.js";
import {
  EVERYONE,
  EventNumbers,
  type Handle,
  handleOf,
  latestPeerSetKey,
  NOTED,
  notedEventsKey,
  peerSetKey,
  postingOf,
  REMOVED,
  runAuthorityKey,
} from "./lists.js";
import { Owners } from "./owners.js";
import { domainEventOf, namedBy } from "./subjects.js";

export interface IndexedBlock {
  readonly height: number;
  readonly transactions: readonly SignedTransaction[];
  readonly receipts: readonly Receipt[];
  readonly diff: Diff;
}

/** Puts one receipt into the histories of those that it touched, once each. */
class Touches {
  readonly posting: string;
  readonly #batch: Batch;
  readonly #position: Position;
  #noted: Map<Handle, number[]> | undefined;
  #removed: Set<Handle> | undefined;

  constructor(batch: Batch, position: Position) {
    this.posting = postingOf(position);
    this.#batch = batch;
    this.#position = position;
  }

  add(handle: Handle): void {
    const postings = this.#batch.postings(handle, "history");
    if (postings[postings.length - 1] !== this.posting) postings.push(this.posting);
  }

  /** For an account that the event with this number concerns, but does not name. */
  note(account: AccountId | undefined, event: number): void {
    if (account === undefined) return;
    const handle = handleOf(account);
    this.add(handle);
    this.#noted ??= new Map();
    const events = this.#noted.get(handle) ?? [];
    if (events.at(-1) !== event) events.push(event);
    this.#noted.set(handle, events);
  }

  setRemoved(handle: Handle, isRemoved: boolean): void {
    this.add(handle);
    if (isRemoved) this.#removed ??= new Set();
    this.#removed?.[isRemoved ? "add" : "delete"](handle);
  }

  finish(): void {
    if (this.#noted === undefined && this.#removed === undefined) return;
    for (const handle of new Set([...(this.#noted?.keys() ?? []), ...(this.#removed ?? [])])) {
      const events = this.#noted?.get(handle);
      const flags = (events ? NOTED : 0) | (this.#removed?.has(handle) ? REMOVED : 0);
      this.#batch.postings(handle, "history").splice(-1, 1, postingOf(this.#position, flags));
      if (events) this.#batch.rows.set(notedEventsKey(this.#position, handle), EventNumbers.encode(events));
    }
  }
}

class BlockIndexer {
  readonly #batch: Batch;
  readonly #block: IndexedBlock;
  readonly #owners: Owners;
  readonly #triggers: TriggerAuthorities;

  constructor(batch: Batch, block: IndexedBlock) {
    this.#batch = batch;
    this.#block = block;
    this.#owners = new Owners(block.diff, block.receipts);
    this.#triggers = new TriggerAuthorities(batch, block.diff);
  }

  run(): void {
    const { height, transactions, receipts, diff } = this.#block;
    const batch = this.#batch;
    for (const [index, receipt] of receipts.entries()) this.#receipt({ height, index }, receipt, transactions[index]);
    this.#triggers.remember();
    for (const [key, value] of diff) {
      countRow(batch, key, value);
      if (key !== peers.tag) continue;
      batch.rows.set(peerSetKey(height), value).set(latestPeerSetKey(height), value);
      batch.count(peers.tag, 1);
    }
  }

  #receipt(position: Position, { subject, rejection, events }: Receipt, by: SignedTransaction | undefined): void {
    const batch = this.#batch;
    const touches = new Touches(batch, position);
    if (by !== undefined) {
      const authority = handleOf(by.payload.authority);
      const status = rejection === null ? "approved" : "rejected";
      batch.postings(EVERYONE, status).push(touches.posting);
      batch.postings(authority, status).push(touches.posting);
      touches.add(authority);
    } else if (subject.kind === "Trigger") {
      const authority = this.#triggers.of(subject.value);
      if (authority !== undefined) {
        batch.rows.set(runAuthorityKey(position), AccountId.encode(authority));
        touches.add(handleOf(authority));
      }
    }
    for (let number = 0; number < events.length; number++) this.#event(touches, events[number] as EventBox, number, by);
    touches.finish();
  }

  #event(touches: Touches, event: EventBox, number: number, by: SignedTransaction | undefined): void {
    for (const subject of namedBy(event)) touches.add(handleOf(subject));
    const inner = domainEventOf(event);
    const upshot = inner && this.#owners.follow(inner);
    if (upshot !== undefined) {
      if (upshot.created !== undefined) touches.setRemoved(handleOf(upshot.created), false);
      for (const subject of upshot.removed) touches.setRemoved(handleOf(subject), true);
      for (const owner of upshot.losers) touches.note(owner, number);
    } else if (event.kind === "Data" && event.value.kind === "Trigger") {
      const { kind, value } = event.value.value;
      if (kind === "Created") this.#triggers.created(value, by);
      if (kind === "Created" || kind === "Deleted") touches.note(this.#triggers.of(value), number);
    }
  }
}

/** Blocks must come in order. */
export function indexBlock(batch: Batch, block: IndexedBlock): void {
  new BlockIndexer(batch, block).run();
}
