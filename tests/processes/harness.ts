import { join } from "node:path";
import { createClient, KeyPair, mint } from "hifumi/client";
import { startNetwork } from "hifumi/testing";
import { expect, onTestFinished } from "vitest";
import { formatEndpoint } from "../../kagami/localnet/layout.js";
import { reservePorts } from "../../kagami/localnet/ports.js";
import { background } from "../kagami/run.js";
import { reconfigure } from "./settings.js";

export const ROSE = "rose#wonderland";
export const PATIENT = { timeoutMs: 60_000 };
/** No empty block follows a transaction, so heights and leaders are known in advance. */
export const NO_EMPTY_BLOCKS = { sumeragi: { block_time_ms: 3_600_000n } };

export async function started(options = {}) {
  const network = await startNetwork(options);
  onTestFinished(network.stop);
  return network;
}

export const mintRose = ({ client }) => client.submit(mint.asset(ROSE, { amount: 1, to: client.account }), PATIENT);

export const roses = async ({ client }) => Number(`${await client.find.balance(ROSE)}`);

async function ledgerOf({ client }) {
  const hashes = client.find.blockHeaders().select((header) => header.hash);
  const assets = await client.find.assets().all();
  return { hashes: await hashes.all(), balances: assets.map(({ id, value }) => `${id} ${value}`) };
}

/** Waits until the peers have the same block hashes and balances, and gives those. */
export async function agreed(peers) {
  let ledgers = [];
  const versions = async () => {
    ledgers = await Promise.all(peers.map(ledgerOf));
    return [...new Set(ledgers.map((ledger) => JSON.stringify(ledger)))];
  };
  await expect.poll(versions).toHaveLength(1);
  return ledgers[0];
}

/** Waits until each of the peers is linked with the rest of them, and with no other. */
export async function linked(peers) {
  const links = async ({ url }) => (await (await fetch(`${url}/peers`)).json()).map((it) => it.split("@")[0]).sort();
  const others = (peer) => peers.flatMap((other) => (other === peer ? [] : other.publicKey)).sort();
  await expect.poll(() => Promise.all(peers.map(links))).toEqual(peers.map(others));
}

export async function freeAddresses() {
  const { endpoints, release } = await reservePorts(1);
  onTestFinished(release);
  return { api: formatEndpoint(endpoints[0].api), p2p: formatEndpoint(endpoints[0].p2p) };
}

export function listenOn(settings, { api, p2p }) {
  settings.torii.address = api;
  settings.network = { ...settings.network, address: p2p, public_address: p2p };
}

export const irohad = (configPath) => background("peer/irohad.js", ["--config", configPath]);

/** Runs a peer that is not to stay up, and gives its message, which has no stack trace. */
export async function lastWords(running) {
  expect(await running.closed, running.output()).toEqual([1, null]);
  expect(running.output()).not.toMatch(/^\s+at |stopped on a bug/m);
  return running.output().match(/^Error: (.*)\n$/ms)?.[1];
}

/** Starts a peer with a new key, an empty store and no genesis file, which knows only `contacts`. */
export async function newcomer(network, contacts) {
  const keys = KeyPair.random();
  const addresses = await freeAddresses();
  const change = (settings) => {
    Object.assign(settings, { public_key: keys.publicKey, private_key: keys.exposePrivateKey() });
    Object.assign(settings, { trusted_peers: contacts, kura: { store_dir: `storage/${keys.publicKey}` } });
    settings.genesis.file = undefined;
    listenOn(settings, addresses);
  };
  const running = irohad(reconfigure(network.peers[0], change, join(network.dir, `${keys.publicKey}.toml`)));
  await running.says("Peer started");
  const url = `http://${addresses.api}`;
  const client = createClient({ url, chain: network.chain, domain: "wonderland", signer: network.keyPair });
  return { ...running, url, client, publicKey: keys.publicKey };
}
