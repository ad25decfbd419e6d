// Bodies and replies that sit in memory while a client takes its time.
import type { IncomingMessage, ServerResponse } from "node:http";
import type { BytePool, Lease } from "../byte-pool.js";
import { busy, errorAt, Refused, type Reply } from "./replies.js";

/** Ordinary requests and replies are smaller than this, and are never refused for lack of memory. */
export const SMALL_MESSAGE_BYTES = 16 * 1024;

const NO_ROOM = "too many large requests and replies are on their way";

/** Reads a whole body, charging it to `lease`. A refused one is still drained, so that its sender gets the reply. */
export function readBody(request: IncomingMessage, limit: number, lease: Lease): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const { url = "" } = request;
    const chunks: Buffer[] = [];
    let length = 0;
    const refuse = (reply: Reply): void => {
      request.off("data", collect).resume();
      chunks.length = 0;
      reject(new Refused(reply));
    };
    const tooLarge = (): void =>
      refuse(errorAt(url, 413, `The request body is larger than the limit of ${limit} bytes`));
    const collect = (chunk: Buffer): void => {
      length += chunk.length;
      chunks.push(chunk);
      if (length > limit) tooLarge();
      // Counting the pieces too bounds a body that is sent a byte at a time.
      else if (!lease.resize(length + 128 * chunks.length)) refuse(busy(NO_ROOM, url));
    };
    request.on("data", collect);
    request.on("end", () => resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)));
    request.on("error", () => refuse(errorAt(url, 400, "The request body was cut short")));
    if (Number(request.headers["content-length"]) > limit) tooLarge();
  });
}

/** Charges a reply to the pool until it is written, or gives a refusal in its place. */
export function buffered(reply: Reply, response: ServerResponse, pool: BytePool): Reply {
  const { socket, url } = response.req;
  if (reply.body.length <= SMALL_MESSAGE_BYTES || socket.destroyed) return reply;
  const lease = pool.lease();
  if (!lease.resize(reply.body.length)) return busy(NO_ROOM, url);
  const release = (): void => {
    lease.resize(0);
    socket.off("close", release);
  };
  // A pipelined reply that is still waiting for its turn hears nothing of the connection's end.
  socket.once("close", release);
  response.once("close", release);
  return reply;
}

export function send(reply: Reply, response: ServerResponse, pool: BytePool): void {
  const { status, headers, body } = buffered(reply, response, pool);
  response.writeHead(status, headers).end(body.length === 0 ? undefined : body);
}

// An object or an array, after any byte-order mark and white space, in UTF-8 or UTF-16.
const JSON_START = /^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\0?(?:[ \t\r\n]\0?)*[[{]/;
// Such as a file's name, when curl was given no `@`. Its sender is better served by a fault of JSON than one of SCALE.
const OTHER_TEXT = /^[ -~\t\r\n]{4}/;

/** No transaction, and no list of as many as a batch may hold, begins like this in SCALE. */
export function isJson(body: Uint8Array): boolean {
  const start = String.fromCharCode(...body.subarray(0, 256));
  return JSON_START.test(start) || OTHER_TEXT.test(start);
}
