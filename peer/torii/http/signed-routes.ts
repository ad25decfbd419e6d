import type { IncomingMessage, ServerResponse } from "node:http";
import type { BytePool } from "../byte-pool.js";
import type { Context } from "../context.js";
import { readBody, SMALL_MESSAGE_BYTES, send } from "./buffers.js";
import { failure, type Reply, undecodable } from "./replies.js";
import type { Turns } from "./turns.js";

/** A POST that takes signed SCALE messages, whatever its content type. */
export interface SignedRoute {
  readonly bodyBytes: number;
  answer(body: Uint8Array, request: IncomingMessage): Promise<Reply>;
}

/** Serves such a route straight on Node's server: a framework would add half again to the cost of each request. */
export async function serveSigned(
  { log }: Context,
  pool: BytePool,
  turns: Turns,
  route: SignedRoute,
  response: ServerResponse,
): Promise<void> {
  const request = response.req;
  const lease = pool.lease();
  let reply: Reply;
  try {
    const body = await readBody(request, route.bodyBytes, lease);
    if (body.length === 0 && !request.url?.startsWith("/v1/")) reply = undecodable("Not a versioned object");
    else reply = await turns.answer(() => route.answer(body, request), body.length > SMALL_MESSAGE_BYTES);
  } catch (error) {
    reply = failure(error, request.url ?? "", log);
  }
  lease.resize(0);
  send(reply, response, pool);
}
