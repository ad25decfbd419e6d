import { base64 } from "@scure/base";
import { toUtf8 } from "../../data-model/index.js";

/** The login that a proxy in front of the peer asks for. */
export interface BasicAuth {
  readonly login: string;
  readonly password: string;
}

export interface HttpRequest {
  readonly url: URL;
  readonly headers: Readonly<Record<string, string>>;
  /** Makes the request a POST. */
  readonly body: Uint8Array | undefined;
  readonly signal: AbortSignal;
}

export interface ReplyHead {
  readonly status: number;
  /** The header `WWW-Authenticate`. */
  readonly challenge?: string | undefined;
}

export interface HttpReply extends ReplyHead {
  readonly body: Uint8Array;
}

/** A reply that is read as it arrives. The request's signal closes it. */
export interface StreamedReply extends ReplyHead {
  /** The next part of the body, or `undefined` at its end. */
  read(): Promise<Uint8Array | undefined>;
}

export interface SocketRequest {
  readonly url: URL;
  readonly auth: BasicAuth | undefined;
  /** The subprotocols to offer. */
  readonly protocols: string[];
  /** The first and only message to send. */
  readonly subscription: Uint8Array;
  /** The subscription is sent. `read` tells whether the peer is also known to have read it. */
  onSent(read: boolean): void;
  onMessage(bytes: Uint8Array): void;
  /** `status` is that of an HTTP reply which refused the socket, where the platform tells it. */
  onEnd(cause: Error, status?: number): void;
}

/** What differs between Node and browsers. */
export interface Transport {
  request(request: HttpRequest): Promise<HttpReply>;
  /** A GET that resolves with the reply's head. */
  stream(request: Omit<HttpRequest, "body">): Promise<StreamedReply>;
  /** Opens a WebSocket, and returns the function that closes it. */
  connect(request: SocketRequest): () => void;
}

/** A failure before any connection was made: the request certainly did not reach the peer. */
export class ConnectError extends Error {
  override readonly name = "ConnectError";
}

export function authHeaders(auth: BasicAuth | undefined): Record<string, string> {
  return auth ? { authorization: `Basic ${base64.encode(toUtf8(`${auth.login}:${auth.password}`))}` } : {};
}

export function closeError(code: number, reason: string): Error {
  return new Error(reason === "" ? `the connection closed with code ${code}` : `${reason} (code ${code})`);
}
