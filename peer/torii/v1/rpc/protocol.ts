// The messages of JSON-RPC 2.0. They are written as text, since a result is a route's reply as it stands.
import {
  decodeTextFile,
  isJsonObject,
  JsonFloat,
  type JsonValue,
  parseJson,
  stringifyJson,
  ValueError,
} from "../../../../data-model/index.js";
import type { Reply } from "../../http/replies.js";

/** The standard's own codes, and then ours, from the range that it leaves to servers. */
export const CODES = {
  parse: -32_700,
  request: -32_600,
  method: -32_601,
  params: -32_602,
  internal: -32_603,
  refused: -32_000,
  notFound: -32_001,
  busy: -32_002,
  notPermitted: -32_003,
  limit: -32_005,
} as const;

const BY_STATUS: Readonly<Record<number, number>> = {
  400: CODES.params,
  401: CODES.notPermitted,
  403: CODES.notPermitted,
  404: CODES.notFound,
  408: CODES.busy,
  413: CODES.limit,
  422: CODES.refused,
  503: CODES.busy,
};

export class RpcError extends Error {
  override readonly name = "RpcError";
  readonly code: number;
  /** The problem details that the route gives over HTTP. */
  readonly data: object | undefined;

  constructor(code: number, message: string, data?: object) {
    super(message);
    this.code = code;
    this.data = data;
  }
}

export function errorFrom({ status, headers, body }: Reply): RpcError {
  const text = Buffer.from(body).toString();
  const problem = headers["content-type"] === "application/problem+json" ? JSON.parse(text) : { status, detail: text };
  return new RpcError(BY_STATUS[status] ?? CODES.internal, problem.detail, problem);
}

export interface Request {
  /** `undefined` for a notification, which gets no reply. */
  readonly id: JsonValue | undefined;
  readonly method: string;
  readonly params: JsonValue | undefined;
}

export function parseMessage(bytes: Uint8Array): JsonValue {
  try {
    return parseJson(decodeTextFile(bytes));
  } catch (error) {
    throw error instanceof ValueError ? new RpcError(CODES.parse, error.message) : error;
  }
}

function isId(id: JsonValue): boolean {
  return id === null || id instanceof JsonFloat || ["string", "number", "bigint"].includes(typeof id);
}

/** The id to answer a faulty request with. */
export function idIn(json: JsonValue): JsonValue {
  return isJsonObject(json) && json.id !== undefined && isId(json.id) ? json.id : null;
}

export function requestIn(json: JsonValue): Request {
  const invalid = (fault: string): RpcError => new RpcError(CODES.request, `Invalid request: ${fault}`);
  if (!isJsonObject(json)) throw invalid("it must be an object");
  const { jsonrpc, id, method, params } = json;
  if (jsonrpc !== "2.0") throw invalid('`jsonrpc` must be "2.0"');
  if (typeof method !== "string") throw invalid("`method` must be a string");
  if (id !== undefined && !isId(id)) throw invalid("`id` must be a string, a number or null");
  // The standard has no null here, but many clients send it for none.
  if (params === undefined || params === null) return { id, method, params: undefined };
  if (!isJsonObject(params) && !Array.isArray(params)) throw invalid("`params` must be an object or an array");
  return { id, method, params };
}

export function success(id: JsonValue, result: Uint8Array): Buffer {
  return Buffer.concat([Buffer.from(`{"jsonrpc":"2.0","id":${stringifyJson(id)},"result":`), result, Buffer.from("}")]);
}

export function refusal(id: JsonValue, { code, message, data }: RpcError): Buffer {
  return Buffer.from(`{"jsonrpc":"2.0","id":${stringifyJson(id)},"error":${JSON.stringify({ code, message, data })}}`);
}

export function batch(replies: readonly Buffer[]): Buffer {
  return Buffer.concat([...replies.flatMap((reply, i) => [Buffer.from(i === 0 ? "[" : ","), reply]), Buffer.from("]")]);
}

export function notification(method: string, subscription: number, result: string): string {
  return `{"jsonrpc":"2.0","method":"${method}","params":{"subscription":${subscription},"result":${result}}}`;
}
