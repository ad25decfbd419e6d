// The names of the lists and counters, the postings in the lists, and the other keys of the table `index`.
import { digest, scale } from "../../../data-model/index.js";
import type { Key, Position } from "../../ledger/storage.js";
import { heightKey, numberAt, numberKey, toBytes, toKey } from "../records.js";

/** A list's name is the hash of what it is about, and then one letter. */
export const LIST_BYTES = 16;
export const POSTING_BYTES = 8;

const HEIGHT_BYTES = 5;
const INDEX_BYTES = POSTING_BYTES - HEIGHT_BYTES;
const TOP_HEIGHT = 2 ** (8 * HEIGHT_BYTES) - 1;
const FLAG_BITS = 2;
const ALL_FLAGS = 2 ** FLAG_BITS - 1;
/** Far more receipts than a block's budget allows. */
const TOP_INDEX = 2 ** (8 * INDEX_BYTES - FLAG_BITS) - 1;

/** In a history: there is a row of `notedEventsKey`. */
export const NOTED = 1;
/** In a history: the receipt ended the subject. */
export const REMOVED = 2;

const REMEMBERED_IDS = 8192;
const LONGEST_REMEMBERED_ID = 256;

/** Stands for an account, an asset definition, an NFT, a domain or a trigger. */
export type Handle = string;

function hashed(bytes: Uint8Array): Handle {
  return toKey(digest(bytes).subarray(0, LIST_BYTES - 1));
}

const handles = new Map<string, Handle>();

export function handleOf(id: string): Handle {
  if (id.length > LONGEST_REMEMBERED_ID) return hashed(Buffer.from(id));
  const known = handles.get(id);
  if (known !== undefined) return known;
  if (handles.size >= REMEMBERED_IDS) handles.clear();
  const bytes = Buffer.from(id);
  const handle = hashed(bytes);
  // Spelled afresh: an account that is a slice of an asset's id would keep all of that alive, however long.
  handles.set(bytes.toString(), handle);
  return handle;
}

/** The handle of the chain as a whole. */
export const EVERYONE: Handle = "\x00".repeat(LIST_BYTES - 1);

export const LETTERS = { approved: "a", count: "c", history: "h", rejected: "r" } as const;
export type ListKind = keyof typeof LETTERS;

export function listOf(handle: Handle, kind: ListKind): Key {
  return handle + LETTERS[kind];
}

/** That of the world's rows whose key starts with `prefix`. No id has a `#` in front. */
export function counterHandle(prefix: Key): Handle {
  return hashed(toBytes(`#${prefix}`));
}

/** Newer postings sort first. */
export function postingOf({ height, index }: Position, flags = 0): string {
  const down = TOP_HEIGHT - height;
  const place = ((TOP_INDEX - index) << FLAG_BITS) | flags;
  const high = Math.floor(down / 2 ** 32);
  // Spelled out, since there is one for each transaction.
  return String.fromCharCode(
    high,
    down >>> 24,
    (down >>> 16) & 255,
    (down >>> 8) & 255,
    down & 255,
    place >>> 16,
    (place >>> 8) & 255,
    place & 255,
  );
}

/** Sorts after the postings that are not older than `position`, and before the others. */
export function boundAfter({ height, index }: Position): string {
  if (height > TOP_HEIGHT) return "";
  if (index > TOP_INDEX) return numberKey(TOP_HEIGHT - height, HEIGHT_BYTES);
  return `${postingOf({ height, index }, ALL_FLAGS)}\x00`;
}

export function positionOf(posting: string): Position {
  const index = TOP_INDEX - (numberAt(posting, HEIGHT_BYTES, INDEX_BYTES) >>> FLAG_BITS);
  return { height: TOP_HEIGHT - numberAt(posting, 0, HEIGHT_BYTES), index };
}

export function hasFlag(posting: string, flag: number): boolean {
  return (posting.charCodeAt(POSTING_BYTES - 1) & flag) !== 0;
}

/** Holds the `AccountId` that a trigger ran as. */
export function runAuthorityKey({ height, index }: Position): Key {
  return `n${heightKey(height)}${numberKey(index, 4)}`;
}

/** Holds the `EventNumbers` of a receipt's events that concern a subject and do not name it. */
export function notedEventsKey(position: Position, handle: Handle): Key {
  return runAuthorityKey(position) + handle;
}

export const EventNumbers = scale.vec(scale.u32);

/** Holds the peers, as the world does, if this block changed them. */
export const PEER_SETS = "p";

export function peerSetKey(height: number): Key {
  return PEER_SETS + heightKey(height);
}

/** The same again, newest first, since a scan only ascends. */
export const LATEST_PEER_SETS = "q";

export function latestPeerSetKey(height: number): Key {
  return LATEST_PEER_SETS + numberKey(TOP_HEIGHT - height, HEIGHT_BYTES);
}

/** Holds what later blocks need to know of a row of the world, which their own diffs will not say. */
export function memoKey(worldKey: Key): Key {
  return `m${hashed(toBytes(worldKey))}`;
}
