// One peer's API: routes, deadlines and the errors that any route can give.
import { type Codec, DecodeError, parseJson, quote, ValueError } from "../../data-model/index.js";
import { type RequestOptions, withDeadline } from "../deadline.js";
import { ClientError, messageOf } from "../errors.js";
import { authHeaders, type BasicAuth, type HttpReply, type Transport } from "./transport.js";

export interface Torii {
  /** Ends in `/`, and holds no login. */
  readonly url: string;
  readonly auth: BasicAuth | undefined;
  readonly timeoutMs: number;
  readonly transport: Transport;
}

interface Call extends RequestOptions {
  readonly body?: Uint8Array;
  readonly accept?: string;
}

export const SCALE = "application/x-parity-scale";

const CHECK_URL = "Check that the client's URL (torii_url in client.toml) is a peer's API address.";

export function unreachable({ url }: Torii, cause: unknown): ClientError {
  return new ClientError("PEER_UNREACHABLE", `No answer from ${url}: ${messageOf(cause)}`, {
    cause,
    hint: "Start the peer, or correct the client's URL (torii_url in client.toml).",
  });
}

export function replyText({ body }: HttpReply): string {
  return new TextDecoder().decode(body.subarray(0, 4096));
}

/** For a reply that the route does not give when all is well. */
export function unexpected({ url }: Torii, reply: HttpReply): ClientError {
  const message = `${url} answered HTTP ${reply.status} ${quote(replyText(reply).trim(), 300)}`;
  if (reply.status === 401 || reply.status === 403) {
    return new ClientError("UNAUTHORIZED", message, { hint: "Check basicAuth ([basic_auth] in client.toml)." });
  }
  const busy = reply.status === 429 || reply.status >= 500;
  return new ClientError("UNEXPECTED_REPLY", message, { hint: busy ? "Try again shortly." : CHECK_URL });
}

export function bounded<T>(
  torii: Torii,
  { signal, timeoutMs = torii.timeoutMs }: RequestOptions,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  return withDeadline(torii.url, { signal, timeoutMs }, work);
}

/** A GET, or a POST if there is a body. Resolves with whatever status the peer answers. */
export function call(torii: Torii, route: string, { body, accept, ...options }: Call): Promise<HttpReply> {
  const headers = { ...authHeaders(torii.auth), ...(accept && { accept }) };
  return bounded(torii, options, async (signal) => {
    try {
      return await torii.transport.request({ url: new URL(route, torii.url), headers, body, signal });
    } catch (cause) {
      throw unreachable(torii, cause);
    }
  });
}

/** The body of a successful reply. */
export function expectOk(torii: Torii, reply: HttpReply): Uint8Array {
  if (reply.status !== 200) throw unexpected(torii, reply);
  return reply.body;
}

export function misunderstood({ url }: Torii, problem: string, cause?: unknown): ClientError {
  return new ClientError("UNEXPECTED_REPLY", `${url} sent ${problem}`, { cause, hint: CHECK_URL });
}

function readAs<T>(torii: Torii, { name }: Codec<T>, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    if (!(cause instanceof DecodeError || cause instanceof ValueError)) throw cause;
    throw misunderstood(torii, `something that is no ${name}`, cause);
  }
}

/** The peer has checked every key and signature in what it sends, so they are not checked again. */
export function readScale<T>(torii: Torii, codec: Codec<T>, bytes: Uint8Array): T {
  return readAs(torii, codec, () => codec.decode(bytes, { trusted: true }));
}

export function readJson<T>(torii: Torii, codec: Codec<T>, bytes: Uint8Array): T {
  return readAs(torii, codec, () => codec.fromJSON(parseJson(new TextDecoder().decode(bytes))));
}
