import type { IncomingMessage, ServerResponse } from "node:http";
import type { BytePool } from "../byte-pool.js";
import type { Context } from "../context.js";
import { buffered, readBody } from "./buffers.js";
import { failure, type Reply, undecodable } from "./replies.js";

/** A POST that takes one signed SCALE message, whatever its content type. */
export interface SignedRoute {
  readonly bodyBytes: number;
  answer(body: Uint8Array, request: IncomingMessage): Promise<Reply>;
}

/** Serves such a route straight on Node's server: a framework would add half again to the cost of each request. */
export async function serveSigned(
  { log }: Context,
  pool: BytePool,
  route: SignedRoute,
  response: ServerResponse,
): Promise<void> {
  const request = response.req;
  const lease = pool.lease();
  let reply: Reply;
  try {
    const body = await readBody(request, route.bodyBytes, lease);
    reply = body.length === 0 ? undecodable("Not a versioned object") : await route.answer(body, request);
  } catch (error) {
    reply = failure(error, request.url ?? "", log);
  }
  lease.resize(0);
  const { status, headers, body } = buffered(reply, response, pool);
  response.writeHead(status, headers).end(body.length === 0 ? undefined : body);
}
