/**
 * The SDK for Node: the browser's names on a faster transport, and what reads files.
 *
 * @module
 */

import type { Hash } from "../data-model/index.js";
import type { PassphraseOptions } from "../files/passphrase.js";
import { type Client, clientFor } from "./client.js";
import type { RequestOptions } from "./deadline.js";
import { checked } from "./input.js";
import { type LightClient, type LightClientOptions, openLightClient } from "./light/light-client.js";
import { askGenesisHash } from "./light/remote.js";
import { parseAuthorities } from "./node/authorities.js";
import { type ClientConfig, openClientConfig } from "./node/config.js";
import { nodeTransport } from "./node/transport.js";
import { type ReaderOptions, readingTorii } from "./read/open.js";
import { type LedgerReader, readerFor } from "./read/reader.js";
import { type ClientOptions, openSession, type PeerOptions } from "./session.js";
import type { Transport } from "./transport/transport.js";

export * from "./api.js";
export * from "./light/api.js";
export { type KeyFileSigner, readKeyFile } from "./node/key-file.js";
export type * from "./read/api.js";
export type { ClientConfig, PassphraseOptions };

function transportFor({ ca }: PeerOptions): Transport {
  const hint = "Give the contents of the authority's PEM file, not its path.";
  return nodeTransport(ca === undefined ? undefined : checked("ca", hint, () => parseAuthorities(ca)));
}

/**
 * A client for one account on one peer. Nothing connects until the first call.
 *
 * @example
 * const signer = KeyPair.fromPrivateKey(privateKey);
 * const client = createClient({ url: "http://127.0.0.1:8080", chain, domain: "wonderland", signer });
 * await client.submit(register.domain("looking_glass"));
 */
export function createClient<D extends string>(options: ClientOptions<D>): Client {
  return clientFor(openSession(options, transportFor(options)));
}

/**
 * Reads a peer's JSON API. It needs a key only if the peer lets none but accounts read.
 *
 * @example
 * const reader = createReader({ url: "http://127.0.0.1:8080" });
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

/**
 * The client that one of Iroha's `client.toml` files describes. `TORII_URL` overrides its address.
 * An encrypted key is unlocked now.
 *
 * @example
 * const client = await loadClient("client.toml");
 */
export async function loadClient(path: string | URL = "client.toml", options: PassphraseOptions = {}): Promise<Client> {
  const { config, key } = openClientConfig(path, options, true);
  await key?.unlock();
  return createClient(config.options);
}

/**
 * What a `client.toml` says, without unlocking its key. The file need not have a private key.
 *
 * @example
 * const { options, redacted } = await readClientConfig("client.toml");
 * const patient = createClient({ ...options, timeoutMs: 60_000 });
 */
export async function readClientConfig(
  path: string | URL = "client.toml",
  options: PassphraseOptions = {},
): Promise<ClientConfig> {
  return openClientConfig(path, options, false).config;
}
