import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { type Reply, text } from "../http/replies.js";

/** Carries the token where a proxy's login has taken `Authorization`. */
export const ADMIN_TOKEN_HEADER = "hifumi-admin-token";

const LOOPBACK = /^(?:::1|(?:::ffff:)?127\.\d+\.\d+\.\d+)$/;
// Behind a proxy on the same machine, the whole world arrives from loopback. So does any page in a browser there.
const RELAYED_HEADERS = ["forwarded", "x-forwarded-for", "x-real-ip", "origin"];

// Digests are of one length, so the time taken tells nothing of the token, not even its length.
function sameSecret(a: Buffer, b: Buffer): boolean {
  return timingSafeEqual(createHash("sha256").update(a).digest(), createHash("sha256").update(b).digest());
}

export function bearsToken(token: string | null, headers: IncomingHttpHeaders): boolean {
  const offered = headers[ADMIN_TOKEN_HEADER] ?? /^Bearer +(.+)$/i.exec(headers.authorization ?? "")?.[1];
  // Node reads a header's bytes as Latin-1.
  return (
    token !== null && typeof offered === "string" && sameSecret(Buffer.from(offered, "latin1"), Buffer.from(token))
  );
}

/** The refusal for a caller who may not change the peer's settings. */
export function adminRefusal(
  token: string | null,
  address: string | undefined,
  headers: IncomingHttpHeaders,
): Reply | undefined {
  if (token === null) {
    if (LOOPBACK.test(address ?? "") && !RELAYED_HEADERS.some((name) => name in headers)) return undefined;
    return text(403, "Without `torii.admin_token`, only a program on the peer's own machine may do this, directly");
  }
  if (bearsToken(token, headers)) return undefined;
  return text(401, "Send the peer's `torii.admin_token` in the header `Authorization: Bearer TOKEN`", {
    "www-authenticate": "Bearer",
  });
}
