import {
  AccountId,
  ChainId,
  EventBox,
  type PeerId,
  Reader,
  ReceiptSubject,
  Signature,
  scale,
  TransactionRejectionReason,
} from "../../../data-model/index.js";
import {
  type HistoryEntry,
  type HistoryPosition,
  IndexesPending,
  type IndexReader,
  type Key,
  type Listing,
  type Position,
  type Subject,
  type TransactionFilter,
} from "../../ledger/storage.js";
import { peers } from "../../ledger/world/tables.js";
import type { StoredChain } from "../chain-reader.js";
import type { ReportDamage, View } from "../engine.js";
import { numberAt } from "../records.js";
import {
  boundAfter,
  counterHandle,
  EVERYONE,
  EventNumbers,
  handleOf,
  hasFlag,
  LATEST_PEER_SETS,
  latestPeerSetKey,
  listOf,
  NOTED,
  notedEventsKey,
  PEER_SETS,
  POSTING_BYTES,
  peerSetKey,
  positionOf,
  REMOVED,
  runAuthorityKey,
} from "./lists.js";
import { cursorAt, type Group } from "./run.js";
import { manifestOf, type Run } from "./runs.js";
import { concerning } from "./subjects.js";
import { writesName } from "./writes.js";

const STORED = { trusted: true };

// A `Receipt`, in two steps.
const ReceiptHead = scale.struct("ReceiptHead", {
  subject: ReceiptSubject,
  rejection: scale.option(TransactionRejectionReason),
});
const Events = scale.vec(EventBox);

/** Without decoding the instructions, which may be megabytes. */
function authorityOf(transaction: Uint8Array): AccountId {
  const reader = new Reader(transaction, STORED);
  reader.skip(1);
  Signature.read(reader);
  ChainId.read(reader);
  return AccountId.read(reader);
}

/** Two ascending sequences as one. */
function* interleaved(first: Iterator<string, undefined>, second: Iterator<string, undefined>): Generator<string> {
  let [a, b] = [first.next().value, second.next().value];
  while (a !== undefined || b !== undefined) {
    const takesFirst: boolean = b === undefined || (a !== undefined && a < b);
    yield (takesFirst ? a : b) as string;
    if (takesFirst) a = first.next().value;
    else b = second.next().value;
  }
}

function listing<P>(
  total: number,
  postings: (bound: string) => Iterable<string>,
  place: (posting: string) => P,
): Listing<P> {
  return {
    total,
    *olderThan(before) {
      for (const posting of postings(before === undefined ? "" : boundAfter(before))) yield place(posting);
    },
  };
}

/** A list's first group in each run that has any of it, the newest first. */
interface Found {
  readonly list: Key;
  readonly total: number;
  readonly heads: readonly (readonly [Run, Group])[];
}

/** The indexes in one view of the store. */
export class StoredIndexes implements IndexReader {
  readonly #view: View;
  readonly #chain: StoredChain;
  readonly #report: ReportDamage;
  #runs: readonly Run[] | undefined;

  constructor(view: View, chain: StoredChain, report: ReportDamage) {
    this.#view = view;
    this.#chain = chain;
    this.#report = report;
  }

  count({ tag }: { readonly tag: Key }, prefix: Key = ""): number {
    return this.#find(listOf(counterHandle(tag + prefix), "count")).total;
  }

  transactions({ authority, status }: TransactionFilter): Listing {
    const handle = authority === undefined ? EVERYONE : handleOf(authority);
    if (status !== undefined) return this.#listing(listOf(handle, status), positionOf);
    const [approved, rejected] = [this.#find(listOf(handle, "approved")), this.#find(listOf(handle, "rejected"))];
    const postings = (bound: string): Iterable<string> =>
      interleaved(this.#postings(approved, bound), this.#postings(rejected, bound));
    return listing(approved.total + rejected.total, postings, positionOf);
  }

  history(subject: Subject): Listing<HistoryPosition> {
    return this.#listing(listOf(handleOf(subject), "history"), (posting) => ({
      ...positionOf(posting),
      read: (eventBytes) => this.#entry(subject, posting, eventBytes),
    }));
  }

  writes(prefix: Key): Listing {
    return this.#listing(listOf(handleOf(writesName(prefix)), "history"), positionOf);
  }

  *peerSets(afterHeight: number): Iterable<{ readonly height: number; readonly peers: readonly PeerId[] }> {
    this.#requireWhole();
    for (const [key, value] of this.#view.scan("index", PEER_SETS, peerSetKey(afterHeight + 1))) {
      yield { height: numberAt(key, PEER_SETS.length, 8), peers: peers.codec.decode(value, STORED) };
    }
  }

  peersAfter(height: number): readonly PeerId[] {
    this.#requireWhole();
    if (!(height >= 1 && height <= this.#chain.height)) throw new RangeError(`There is no block ${height}`);
    const [row] = this.#view.scan("index", LATEST_PEER_SETS, latestPeerSetKey(height), 1);
    return peers.codec.decode(row?.[1] ?? this.#missing(), STORED);
  }

  peerSetCount(): number {
    return this.count(peers);
  }

  #missing(): never {
    return this.#report("a part of its indexes is missing");
  }

  #requireWhole(): void {
    const { indexed, height } = this.#chain;
    if (indexed < height) throw new IndexesPending(indexed, height);
  }

  #find(list: Key): Found {
    this.#requireWhole();
    this.#runs ??= manifestOf(this.#view).runs;
    const heads = this.#runs.flatMap((run) => {
      const head = cursorAt(this.#view, run.id, list, 1).group();
      return head?.list === list ? [[run, head] as const] : [];
    });
    return { list, heads, total: heads.reduce((sum, [, { total }]) => sum + total, 0) };
  }

  #listing<P>(list: Key, place: (posting: string) => P): Listing<P> {
    const found = this.#find(list);
    return listing(found.total, (bound) => this.#postings(found, bound), place);
  }

  *#postings({ list, heads }: Found, bound: string): Generator<string, undefined> {
    for (const [run, head] of heads) {
      let group = head.postings.slice(0, POSTING_BYTES) >= bound ? head : this.#groupAt(run, list, bound);
      while (group !== undefined) {
        const { postings, total } = group;
        for (let at = 0; at < postings.length; at += POSTING_BYTES) yield postings.slice(at, at + POSTING_BYTES);
        const left = total - postings.length / POSTING_BYTES;
        group = left === 0 ? undefined : this.#groupAt(run, list, `${postings.slice(-POSTING_BYTES)}\x00`);
        if ((group?.total ?? 0) !== left) this.#missing();
      }
    }
  }

  #groupAt(run: Run, list: Key, posting: string): Group | undefined {
    const group = cursorAt(this.#view, run.id, list + posting, 1).group();
    return group?.list === list ? group : undefined;
  }

  #entry(subject: Subject, posting: string, eventBytes: number): HistoryEntry {
    const position = positionOf(posting);
    const receipt = this.#chain.receiptBytes(position.height, position.index);
    const reader = new Reader(receipt, STORED);
    const head = ReceiptHead.read(reader);
    const transaction =
      head.subject.kind === "Transaction" ? this.#chain.transactionBytes(position.height, position.index) : undefined;
    const noted = new Set(hasFlag(posting, NOTED) ? this.#notedEvents(subject, position) : []);
    return {
      ...head,
      authority: transaction === undefined ? this.#runAuthority(position) : authorityOf(transaction),
      events: reader.remaining > eventBytes ? null : concerning(subject, Events.read(reader), noted),
      removed: hasFlag(posting, REMOVED),
      bytesRead: receipt.length + (transaction?.length ?? 0),
    };
  }

  #notedEvents(subject: Subject, position: Position): readonly number[] {
    const row = this.#view.get("index", notedEventsKey(position, handleOf(subject)));
    return EventNumbers.decode(row ?? this.#missing());
  }

  #runAuthority(position: Position): AccountId | null {
    const row = this.#view.get("index", runAuthorityKey(position));
    return row === undefined ? null : AccountId.decode(row, STORED);
  }
}
