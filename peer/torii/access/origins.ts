// Which web pages may use the API from a browser, under `torii.allowed_origins`.
import type { IncomingMessage, RequestListener } from "node:http";
import { quote } from "../../../data-model/index.js";
import { type Reply, text } from "../http/replies.js";
import { ADMIN_TOKEN_HEADER } from "./admin.js";
import { READ_PROOF_HEADER } from "./readers.js";

const PREFLIGHT = {
  "access-control-allow-methods": "GET, POST",
  "access-control-allow-headers": `accept, authorization, content-type, last-event-id, ${READ_PROOF_HEADER}, ${ADMIN_TOKEN_HEADER}`,
  "access-control-max-age": "7200",
};

function isListed(allowed: readonly string[], origin: string): boolean {
  return allowed.includes(origin) || allowed.includes("*");
}

function unlisted(origin: string): Reply {
  return text(403, `The origin ${quote(origin)} is not in this peer's \`torii.allowed_origins\``);
}

/** Answers preflights, and lets listed origins read every other reply. Credentials are never allowed: none is a cookie. */
export function withCors(allowed: readonly string[], next: RequestListener): RequestListener {
  return (request, response) => {
    const { origin, "access-control-request-method": intent } = request.headers;
    if (allowed.length > 0) response.setHeader("vary", "origin");
    if (origin === undefined) return next(request, response);
    const listed = isListed(allowed, origin);
    if (listed) {
      response.setHeader("access-control-allow-origin", origin);
      response.setHeader("access-control-expose-headers", "retry-after, www-authenticate");
    }
    if (request.method !== "OPTIONS" || intent === undefined) return next(request, response);
    if (listed) return void response.writeHead(204, PREFLIGHT).end();
    const { status, headers, body } = unlisted(origin);
    response.writeHead(status, headers).end(body);
  };
}

/** CORS does not cover WebSockets: a browser opens one for any page, and leaves it to the server to refuse. */
export function originRefusal(allowed: readonly string[], { headers }: IncomingMessage): Reply | undefined {
  const { origin, host, "x-forwarded-host": proxied } = headers;
  if (origin === undefined || isListed(allowed, origin)) return undefined;
  const page = URL.canParse(origin) ? new URL(origin) : undefined;
  const isOwn = (name: unknown): boolean => {
    const address = `${page?.protocol}//${name}`;
    return typeof name === "string" && URL.canParse(address) && new URL(address).host === page?.host;
  };
  return isOwn(host) || isOwn(proxied) ? undefined : unlisted(origin);
}
