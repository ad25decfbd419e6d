// A cursor is a check and then a place in a list. It is no secret: the check only catches mistakes.
import { createHash } from "node:crypto";
import { type Codec, DecodeError } from "../../../data-model/index.js";
import { LIMITS } from "../limits.js";
import { badParameter } from "./problems.js";

const CHECK_BYTES = 6;
const KEPT = "~";

/** An id can be too long for a URL. Cursors that hold one stay here, oldest first, under their digest. */
const kept = new Map<string, Buffer>();
let keptBytes = 0;

function digestOf(scope: string, place: Uint8Array): Buffer {
  return createHash("sha256").update(scope).update(place).digest();
}

function keep(name: string, bytes: Buffer): void {
  if (!kept.delete(name)) keptBytes += bytes.length;
  kept.set(name, bytes);
  for (const [oldest, { length }] of kept) {
    if (keptBytes <= LIMITS.keptCursorBytes || oldest === name) break;
    kept.delete(oldest);
    keptBytes -= length;
  }
}

export function writeCursor<Place>(scope: string, codec: Codec<Place>, place: Place): string {
  const encoded = codec.encode(place);
  const digest = digestOf(scope, encoded);
  const bytes = Buffer.concat([digest.subarray(0, CHECK_BYTES), encoded]);
  if (encoded.length <= LIMITS.cursorBytes) return bytes.toString("base64url");
  const name = KEPT + digest.toString("base64url");
  keep(name, bytes);
  return name;
}

function bytesOf(cursor: string): Buffer {
  if (!cursor.startsWith(KEPT)) {
    const bytes = Buffer.from(cursor, "base64url");
    return bytes.toString("base64url") === cursor ? bytes : Buffer.alloc(0);
  }
  const bytes = kept.get(cursor);
  if (bytes !== undefined) return bytes;
  throw badParameter("cursor", "It is another peer's, or this peer has forgotten it. Start from the first page");
}

export function readCursor<Place>(scope: string, codec: Codec<Place>, cursor: string): Place {
  const bytes = bytesOf(cursor);
  const place = bytes.subarray(CHECK_BYTES);
  const check = digestOf(scope, place).subarray(0, CHECK_BYTES);
  try {
    if (check.equals(bytes.subarray(0, CHECK_BYTES))) return codec.decode(place);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
  }
  throw badParameter("cursor", "It must be the `next` of a page of this list, with the same filters");
}
