import { join } from "node:path";
import { KeyPair, type PublicKey } from "../../data-model/index.js";

export const LOOPBACK = "127.0.0.1";
export const MAX_PEERS = 100;

export const GENESIS_JSON = "genesis.json";
export const GENESIS_BLOCK = "genesis.signed.scale";
export const GENESIS_KEYS = "genesis.keypair.json";
export const MODULES = "modules";
export const CLIENT_CONFIG = "client.toml";

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

/** Where one peer listens: for clients, and for other peers. */
export interface Endpoints {
  readonly api: Endpoint;
  readonly p2p: Endpoint;
}

export interface LocalPeer extends Endpoints {
  readonly name: string;
  readonly publicKey: PublicKey;
  readonly url: string;
  readonly configPath: string;
  readonly logPath: string;
}

/** A network's folder. Paths are absolute. */
export interface Localnet {
  readonly dir: string;
  readonly peers: readonly LocalPeer[];
}

export function peerName(index: number): string {
  return `peer${index}`;
}

export function peerConfigName(index: number): string {
  return `${peerName(index)}.toml`;
}

export function formatEndpoint({ host, port }: Endpoint): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

export function localPeer(dir: string, index: number, publicKey: PublicKey, { api, p2p }: Endpoints): LocalPeer {
  const name = peerName(index);
  const listensEverywhere = /^[0.:]+$/.test(api.host);
  const url = `http://${formatEndpoint(listensEverywhere ? { ...api, host: LOOPBACK } : api)}`;
  const paths = { configPath: join(dir, peerConfigName(index)), logPath: join(dir, `${name}.log`) };
  return { name, publicKey, api, p2p, url, ...paths };
}

/** The key of `genesis`, `client` or a peer. The same seed must give the same keys in every release. */
export function keyPairFor(role: string, seed: string | undefined): KeyPair {
  return seed === undefined ? KeyPair.random() : KeyPair.fromSeed(`${seed}/${role}`);
}
