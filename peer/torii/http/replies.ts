import { STATUS_CODES } from "node:http";
import { DecodeError, type JsonValue, stringifyJson } from "../../../data-model/index.js";
import type { Log } from "../../log.js";
import { Overloaded } from "../backend.js";

export const SCALE_TYPE = "application/x-parity-scale";

type HeaderValues = Readonly<Record<string, string>>;

export interface Reply {
  readonly status: number;
  readonly headers: HeaderValues;
  readonly body: Uint8Array;
}

/** Ends a request early with the given reply. */
export class Refused extends Error {
  override readonly name = "Refused";
  readonly reply: Reply;

  constructor(reply: Reply) {
    super(`Refused with status ${reply.status}`);
    this.reply = reply;
  }
}

export function empty(status: number): Reply {
  return { status, headers: { "content-length": "0" }, body: new Uint8Array() };
}

export function content(status: number, type: string, body: Uint8Array, extra?: HeaderValues): Reply {
  // Replies repeat users' text, which a browser must not take for a page.
  const headers = { "content-type": type, "content-length": `${body.length}`, "x-content-type-options": "nosniff" };
  return { status, headers: { ...headers, ...extra }, body };
}

export function text(status: number, message: string, extra?: HeaderValues): Reply {
  return content(status, "text/plain; charset=utf-8", Buffer.from(message), extra);
}

export function json(value: JsonValue, status = 200): Reply {
  return content(status, "application/json", Buffer.from(stringifyJson(value)));
}

/** RFC 9457 problem details, the error form of the routes under `/v1`. */
export function problem(status: number, detail: string, extra?: HeaderValues, members?: object): Reply {
  const body = JSON.stringify({ type: "about:blank", title: STATUS_CODES[status], status, detail, ...members });
  return content(status, "application/problem+json", Buffer.from(body), extra);
}

/** An error in the form that clients of this URL expect. */
export function errorAt(url: string, status: number, message: string, extra?: HeaderValues): Reply {
  return (/^\/(?:v1|rpc|rpc-ws)(?:[/?]|$)/.test(url) ? problem : text)(status, message, extra);
}

export function busy(cause: string, url = ""): Reply {
  return errorAt(url, 503, `The peer is busy: ${cause}. Try again shortly`, { "retry-after": "1" });
}

const CLOSING = "The peer is shutting down";
export const SHUTTING_DOWN: Reply = text(503, CLOSING);

/** Iroha's layout of an error with its causes, which clients match on. */
export function causeChain(status: number, heading: string, causes: readonly string[]): Reply {
  const lines = causes.map((cause, i) => (causes.length > 1 ? `    ${i + 1}: ${cause}` : `    ${cause}`));
  return text(status, `${heading}\n\nCaused by:\n${lines.join("\n")}`);
}

function decodeFault({ path, reason }: DecodeError): string {
  if (path.length === 0 && reason.startsWith("Input version ")) return reason;
  const lines = [...path.map((member) => `Could not decode \`${member}\`:`), reason];
  const chain = path.length === 0 ? reason : lines.map((line, depth) => `${"\t".repeat(depth)}${line}\n`).join("");
  return `Parity SCALE (de)serialization issue: ${chain}`;
}

export function undecodable(fault: string): Reply {
  return text(400, `Could not decode request: ${fault}`);
}

/** The reply for whatever a route has thrown. What is unexpected goes to the log, not to the client. */
export function failure(error: unknown, url: string, log: Log): Reply {
  if (error instanceof Refused && error.reply === SHUTTING_DOWN) return errorAt(url, 503, CLOSING);
  if (error instanceof Refused) return error.reply;
  if (error instanceof DecodeError) return undecodable(decodeFault(error));
  if (error instanceof Overloaded) return busy("too many requests wait for their signature check", url);
  log.error({ err: error, url: url.slice(0, 200) }, "A request failed");
  return errorAt(url, 500, "The peer failed to answer; its log has the cause");
}
