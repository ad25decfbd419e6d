// Committed events, read from stored receipts a few at a time. Streams at the same place share the work.
import {
  type BlockHeader,
  BlockStatus,
  EventBox,
  PipelineEventBox,
  Reader,
  ReceiptSubject,
  scale,
  TransactionRejectionReason,
  TransactionStatus,
} from "../../../../data-model/index.js";
import type { PartReader } from "../../../ledger/storage.js";
import { endOf, type Position } from "./position.js";
import { Recent } from "./recent.js";
import { type Subjects, subjectsOf } from "./subjects.js";

// A page ends with the event that takes it to either of these.
export const PAGE_EVENTS = 128;
const PAGE_BYTES = 32 * 1024;
/** Decoded, and as JSON, an event takes about this many times its encoding. */
const EXPANSION = 16;

const KEPT_BLOCKS = { count: 16, bytes: 32 << 20 };
const KEPT_PAGES = { count: 128, bytes: 16 << 20 };

const Rejection = scale.option(TransactionRejectionReason);

export interface Entry extends Subjects {
  readonly position: Position;
  readonly timeMs: bigint;
  readonly cause: ReceiptSubject;
  readonly event: EventBox;
  /** Its message, once a stream has wanted it. */
  frame?: Uint8Array;
}

/** What a receipt says before its events. */
interface Head {
  readonly cause: ReceiptSubject;
  readonly rejection: TransactionRejectionReason | null;
  readonly count: number;
}

/** Where a page begins. */
export interface Cursor extends Position {
  /** Set if that is within a receipt. `offset` is that of the next event. */
  readonly within?: Head & { readonly offset: number };
}

export interface Page {
  readonly entries: readonly Entry[];
  readonly next: Cursor;
}

interface Block {
  readonly header: BlockHeader;
  readonly receipts: readonly Uint8Array[];
}

export function startOf(height: number, receipt = 0): Cursor {
  return { height, receipt, index: 0 };
}

function entryOf({ header }: Block, position: Position, cause: ReceiptSubject, event: EventBox): Entry {
  return { position, timeMs: header.creation_time_ms, cause, event, ...subjectsOf(event, cause) };
}

function readHead(reader: Reader): Head {
  return { cause: ReceiptSubject.read(reader), rejection: Rejection.read(reader), count: reader.length() };
}

/** A receipt can be far too large to decode in one turn, so its fields are read one by one. */
class PageReader {
  readonly entries: Entry[] = [];
  bytes = 0;
  readonly #block: Block;

  constructor(block: Block) {
    this.#block = block;
  }

  /** Fills the page, and gives the start of the next. */
  read(start: Cursor): Cursor {
    const { header, receipts } = this.#block;
    let cursor = start;
    while (cursor.receipt < receipts.length) {
      cursor = this.#readReceipt(cursor);
      if (this.#isFull()) return cursor;
    }
    const applied = EventBox.Pipeline(PipelineEventBox.Block({ header, status: BlockStatus.Applied }));
    this.entries.push(entryOf(this.#block, endOf(start.height), ReceiptSubject.Block, applied));
    return startOf(start.height + 1);
  }

  #isFull(): boolean {
    return this.entries.length >= PAGE_EVENTS || this.bytes >= PAGE_BYTES;
  }

  #readReceipt({ height, receipt, index: first, within }: Cursor): Cursor {
    const reader = new Reader(this.#block.receipts[receipt] as Uint8Array, { trusted: true });
    const measured = <T>(read: (from: Reader) => T): T => {
      const before = reader.offset;
      const value = read(reader);
      this.bytes += reader.offset - before;
      return value;
    };
    reader.skip(within?.offset ?? 0);
    const head = within ?? measured(readHead);
    const { cause, rejection, count } = head;
    for (let index = first; index < count; index++) {
      if (index > first && this.#isFull())
        return { height, receipt, index, within: { ...head, offset: reader.offset } };
      this.entries.push(entryOf(this.#block, { height, receipt, index }, cause, measured(EventBox.read)));
    }
    if (cause.kind === "Transaction") {
      const status = rejection === null ? TransactionStatus.Approved : TransactionStatus.Rejected(rejection);
      const outcome = PipelineEventBox.Transaction({ hash: cause.value, block_height: BigInt(height), status });
      this.entries.push(entryOf(this.#block, { height, receipt, index: count }, cause, EventBox.Pipeline(outcome)));
    }
    return startOf(height, receipt + 1);
  }
}

export class Pages {
  readonly #blocks = new Recent<number, Block>(KEPT_BLOCKS);
  readonly #pages = new Recent<string, Page>(KEPT_PAGES);

  /** The cursor's block must be in the chain. */
  at(chain: PartReader, cursor: Cursor): Page {
    return this.#pages.get(`${cursor.height} ${cursor.receipt} ${cursor.index}`, () => {
      const reader = new PageReader(this.#block(chain, cursor.height));
      const next = reader.read(cursor);
      return [{ entries: reader.entries, next }, EXPANSION * reader.bytes];
    });
  }

  clear(): void {
    this.#blocks.clear();
    this.#pages.clear();
  }

  #block(chain: PartReader, height: number): Block {
    return this.#blocks.get(height, () => {
      const receipts = chain.leaves(height, "receipts");
      return [
        { header: chain.summary(height).header, receipts },
        receipts.reduce((sum, { length }) => sum + length, 0),
      ];
    });
  }
}
