// What a block adds to the indexes. It follows from the block's transactions, receipts and diff, and from what earlier
// blocks added, so a peer that executes, one that catches up and one that upgrades its store all get the same.
import { AccountId, type EventBox, type Receipt, type SignedTransaction } from "../../../data-model/index.js";
import type { Diff, Position, Subject } from "../../ledger/storage.js";
import { storeEntries } from "../../ledger/world/module-tables.js";
import { peers } from "../../ledger/world/tables.js";
import { TriggerAuthorities } from "./authorities.js";
import type { Additions, Batch } from "./batch.js";
import { countRow } from "./counts.js";
import {
  EventNumbers,
  latestPeerSetKey,
  NOTED,
  notedEventsKey,
  peerSetKey,
  postingOf,
  REMOVED,
  runAuthorityKey,
} from "./lists.js";
import { Owners } from "./owners.js";
import { namedBy } from "./subjects.js";
import { indexWrite } from "./writes.js";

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
  #noted: Map<Additions, number[]> | undefined;
  #removed: Set<Additions> | undefined;

  constructor(batch: Batch, position: Position) {
    this.posting = postingOf(position);
    this.#batch = batch;
    this.#position = position;
  }

  add(subject: Subject): Additions {
    const additions = this.#batch.of(subject);
    const { history } = additions;
    if (history.length === 0 || history[history.length - 1] !== this.posting) history.push(this.posting);
    return additions;
  }

  /** For an account that the event with this number concerns, but does not name. */
  note(account: AccountId | undefined, event: number): void {
    if (account === undefined) return;
    const additions = this.add(account);
    this.#noted ??= new Map();
    const events = this.#noted.get(additions) ?? [];
    if (events.at(-1) !== event) events.push(event);
    this.#noted.set(additions, events);
  }

  created(subject: Subject): void {
    this.#removed?.delete(this.add(subject));
  }

  removed(subject: Subject): void {
    this.#removed ??= new Set();
    this.#removed.add(this.add(subject));
  }

  finish(): void {
    if (this.#noted === undefined && this.#removed === undefined) return;
    for (const additions of new Set([...(this.#noted?.keys() ?? []), ...(this.#removed ?? [])])) {
      const events = this.#noted?.get(additions);
      const flags = (events ? NOTED : 0) | (this.#removed?.has(additions) ? REMOVED : 0);
      additions.history.splice(-1, 1, postingOf(this.#position, flags));
      if (events) this.#batch.rows.set(notedEventsKey(this.#position, additions.handle), EventNumbers.encode(events));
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
    for (const [index, [key, value]] of diff.entries()) {
      countRow(batch, key, value);
      if (key.startsWith(storeEntries.tag)) indexWrite(batch, key, { height, index });
      if (key !== peers.tag) continue;
      batch.rows.set(peerSetKey(height), value).set(latestPeerSetKey(height), value);
      batch.count(peers.tag, 1);
    }
  }

  #receipt(position: Position, { subject, rejection, events }: Receipt, by: SignedTransaction | undefined): void {
    const batch = this.#batch;
    const touches = new Touches(batch, position);
    if (by !== undefined) {
      const status = rejection === null ? "approved" : "rejected";
      batch.everyone[status].push(touches.posting);
      touches.add(by.payload.authority)[status].push(touches.posting);
    } else if (subject.kind === "Trigger") {
      const authority = this.#triggers.ofRun(subject.value);
      if (authority !== undefined) {
        batch.rows.set(runAuthorityKey(position), AccountId.encode(authority));
        touches.add(authority);
      }
    }
    for (let number = 0; number < events.length; number++) this.#event(touches, events[number] as EventBox, number, by);
    touches.finish();
  }

  #event(touches: Touches, event: EventBox, number: number, by: SignedTransaction | undefined): void {
    for (const subject of namedBy(event)) touches.add(subject);
    const upshot = this.#owners.follow(event);
    if (upshot !== undefined) {
      if (upshot.created !== undefined) touches.created(upshot.created);
      for (const subject of upshot.removed) touches.removed(subject);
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
