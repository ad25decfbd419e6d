// The kinds of value that settings have.
import { z } from "zod";
import { type KeyInput, KeyPair, Peer, PublicKey, quote, SocketAddr, ValueError } from "../../data-model/index.js";
import { parseFilter } from "../logging/filter.js";

/** The longest delay that a Node timer holds, about 24.8 days. A longer one would fire at once. */
export const MAX_DURATION_MS = 2 ** 31 - 1;

export const text = z.string("expected text in quotes");
export const filled = text.min(1, "expected text that is not empty");
export const flag = z.boolean("expected true or false");

function attempt<T>(context: z.RefinementCtx, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    context.addIssue({ code: "custom", message: error.reason });
    return z.NEVER;
  }
}

function parsed<T>(parse: (source: string) => T): z.ZodType<T> {
  return text.transform((source, context) => attempt(context, () => parse(source.trim())));
}

/** A key is text, or in Iroha's older guides a table. */
function keyIn<T>(parse: (key: KeyInput) => T): z.ZodType<T> {
  return z.unknown().transform((key, context) => attempt(context, () => parse(key as KeyInput)));
}

export function oneOf<const T extends string>(...names: T[]): z.ZodType<T> {
  return parsed((source) => {
    const name = names.find((known) => known.toLowerCase() === source.toLowerCase());
    if (name === undefined) throw new ValueError(`expected one of ${names.join(", ")}, found ${quote(source)}`);
    return name;
  });
}

// TOML integers arrive as `bigint`. Past `most`, a larger value could make no difference, so it is not a fault.
export function integer(least: bigint, most: number, expected: string): z.ZodType<number> {
  return z
    .bigint(expected)
    .min(least, expected)
    .transform((value) => Math.min(Number(value), most));
}

export const count = integer(1n, Number.MAX_SAFE_INTEGER, "expected a whole number above zero");
export const duration = integer(0n, MAX_DURATION_MS, "expected a whole number of milliseconds");
export const publicKey = keyIn(PublicKey.from);
export const privateKey = keyIn(KeyPair.fromPrivateKey);
export const address = parsed(SocketAddr.parse);
export const peers = z.array(
  parsed((source) => Peer.parse(source.replace(/\s*@\s*/, "@"))),
  'expected an array such as ["public_key@host:port"]',
);
export const token = text
  .trim()
  .regex(/^[!-~]+$/, "expected printable ASCII without spaces, as an HTTP header can carry");
export const filter = parsed((source) => {
  parseFilter(source);
  return source === "" ? null : source;
});

function parseOrigin(source: string): string {
  if (source === "*") return source;
  const url = URL.canParse(source) ? new URL(source) : undefined;
  // Not `url.origin`, which is "null" for the schemes of extensions and apps.
  const origin = `${url?.protocol}//${url?.host}`;
  if (url?.host && !url.host.includes("*") && url.href.replace(/\/$/, "") === origin) return origin;
  throw new ValueError('expected a scheme and a host with nothing more, such as "https://wallet.example", or "*"');
}

export const origins = z.array(parsed(parseOrigin), 'expected an array such as ["https://wallet.example"]');
