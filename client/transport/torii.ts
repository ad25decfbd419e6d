// One peer's API: routes, deadlines and the errors that any route can give.
import {
  type Codec,
  DecodeError,
  type JsonObject,
  parseJson,
  quote,
  ValueError,
  withoutCurveChecks,
} from "../../data-model/index.js";
import { type RequestOptions, withDeadline } from "../deadline.js";
import { ClientError, messageOf } from "../errors.js";
import type { Proofs } from "./proofs.js";
import { authHeaders, type BasicAuth, type HttpReply, type ReplyHead, type Transport } from "./transport.js";

export interface PeerAddress {
  /** Ends in `/`, and holds no login. */
  readonly url: string;
  readonly auth: BasicAuth | undefined;
}

export interface Torii extends PeerAddress {
  /** A reader may not know it. */
  readonly chain: string | undefined;
  /** Other peers of the same network. */
  readonly fallbacks: readonly PeerAddress[];
  readonly proofs: Proofs;
  readonly timeoutMs: number;
  readonly transport: Transport;
}

interface Call extends RequestOptions {
  readonly body?: Uint8Array;
  /** Says that a POST reads the ledger, as every GET does. */
  readonly reads?: boolean;
  readonly headers?: Readonly<Record<string, string>>;
}

export const SCALE = "application/x-parity-scale";

const CHECK_URL = "Check that the client's URL (torii_url in client.toml) is a peer's API address.";
const PROOF_CHALLENGE = /\bHifumi-Read-Proof\b/i;

export function unreachable({ url }: Torii, cause: unknown): ClientError {
  const hint = /certificate/i.test(messageOf(cause))
    ? "Check the peer's certificate. If your own authority signed it, give that one's as ca (tls.ca_file in client.toml)."
    : "Start the peer, or correct the client's URL (torii_url in client.toml).";
  return new ClientError("PEER_UNREACHABLE", `No answer from ${url}: ${messageOf(cause)}`, { cause, hint });
}

export function replyText({ body }: HttpReply): string {
  return new TextDecoder().decode(body.subarray(0, 4096));
}

/** Replies from under `/v1` are problem details. */
function detailOf(reply: HttpReply): string | undefined {
  try {
    return JSON.parse(replyText(reply)).detail.toString();
  } catch {
    return undefined;
  }
}

function statusAndText(reply: HttpReply): string {
  return `HTTP ${reply.status} ${quote(detailOf(reply) ?? replyText(reply).trim(), 300)}`;
}

/** What a reply says is wrong. */
export function problemDetail(reply: HttpReply): string {
  return detailOf(reply) ?? statusAndText(reply);
}

function wantsProof({ status, challenge }: ReplyHead): boolean {
  return status === 401 && PROOF_CHALLENGE.test(challenge ?? "");
}

function accessHint(reply: HttpReply): string {
  if (wantsProof(reply)) return "Check the client's chain, this machine's clock, and that the signer has its key.";
  if (replyText(reply).includes("registered accounts")) return "Have the domain's owner register the signer's account.";
  return "Check basicAuth ([basic_auth] in client.toml).";
}

/** For a reply that the route does not give when all is well. */
export function unexpected({ url }: Torii, reply: HttpReply): ClientError {
  const message = `${url} answered ${statusAndText(reply)}`;
  if (reply.status === 401 || reply.status === 403) {
    return new ClientError("UNAUTHORIZED", message, { hint: accessHint(reply) });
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

export function headersFor({ auth }: Torii, proof: string | undefined): Record<string, string> {
  return { ...authHeaders(auth), ...(proof && { "hifumi-read-proof": proof }) };
}

function exchange(torii: Torii, route: string, request: Call, proof?: string): Promise<HttpReply> {
  const headers = { ...headersFor(torii, proof), ...request.headers };
  return bounded(torii, request, async (signal) => {
    try {
      return await torii.transport.request({ url: new URL(route, torii.url), headers, body: request.body, signal });
    } catch (cause) {
      throw unreachable(torii, cause);
    }
  });
}

/** Makes a request, and again with a new read proof if the peer asks for one. */
export async function withProof<R extends ReplyHead>(
  { proofs }: Torii,
  signal: AbortSignal | undefined,
  request: (proof: string | undefined) => Promise<R>,
): Promise<R> {
  const proof = await proofs.current(signal);
  const reply = await request(proof);
  if (!wantsProof(reply)) return reply;
  proofs.refused(proof);
  return request(await proofs.current(signal));
}

/** A GET, or a POST if there is a body, with a read proof if it reads and the peer wants one. Resolves whatever the status is. */
export function call(torii: Torii, route: string, request: Call): Promise<HttpReply> {
  if (request.body !== undefined && !request.reads) return exchange(torii, route, request);
  return withProof(torii, request.signal, (proof) => exchange(torii, route, request, proof));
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

/** Reads a JSON document, or one member of it. */
export function readJson<T>(torii: Torii, codec: Codec<T>, source: Uint8Array | string, member?: string): T {
  return readAs(torii, codec, () => {
    const document = parseJson(typeof source === "string" ? source : new TextDecoder().decode(source));
    const json = member === undefined ? document : ((document as JsonObject | null)?.[member] ?? null);
    return withoutCurveChecks(() => codec.fromJSON(json));
  });
}
