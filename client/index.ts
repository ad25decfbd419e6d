/**
 * The SDK for browsers, and for any runtime that has `fetch` and `WebSocket`.
 *
 * @module
 */

import type { Hash } from "../data-model/index.js";
import { type Client, clientFor } from "./client.js";
import type { RequestOptions } from "./deadline.js";
import { invalid } from "./input.js";
import { type LightClient, type LightClientOptions, openLightClient } from "./light/light-client.js";
import { askGenesisHash } from "./light/remote.js";
import { type ReaderOptions, readingTorii } from "./read/open.js";
import { type LedgerReader, readerFor } from "./read/reader.js";
import { type ClientOptions, openSession, type PeerOptions } from "./session.js";
import type { Transport } from "./transport/transport.js";
import { webTransport } from "./transport/web.js";

export * from "./api.js";
export * from "./light/api.js";
export type * from "./read/api.js";

function transportFor({ ca }: PeerOptions): Transport {
  if (ca !== undefined) throw invalid("Only Node takes a ca", "Have the browser or the system trust it.");
  return webTransport;
}

/**
 * A client for one account on one peer. Nothing connects until the first call.
 *
 * @example
 * const client = createClient({ url: "https://peer.example", chain, domain: "wonderland", signer });
 * await client.submit(register.domain("looking_glass"));
 */
export function createClient<D extends string>(options: ClientOptions<D>): Client {
  return clientFor(openSession(options, transportFor(options)));
}

/**
 * Reads a peer's JSON API. It needs a key only if the peer lets none but accounts read.
 *
 * @example
 * const reader = createReader({ url: "https://peer.example" });
 * const { items, total } = await reader.nfts({ domain: "wonderland" }).page({ limit: 5 });
 */
export function createReader<D extends string>(options: ReaderOptions<D>): LedgerReader {
  return readerFor(readingTorii(options, transportFor(options)));
}

/**
 * Checks proofs with nothing but a network's genesis hash. It needs a peer only to fetch them.
 *
 * @example
 * const light = createLightClient({ genesisHash, peer: { url } });
 * const { status, events } = await light.proveTransaction(hash);
 */
export function createLightClient(options: LightClientOptions): LightClient {
  return openLightClient(options, transportFor);
}

/** A network's genesis hash, by this peer's word: ask only one that you trust, and keep the answer. */
export async function fetchGenesisHash(peer: ReaderOptions, options: RequestOptions = {}): Promise<Hash> {
  return askGenesisHash(readingTorii(peer, transportFor(peer)), options);
}
