import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { hostAndPort } from "../../data-model/index.js";
import { attempt } from "../failure.js";
import {
  CLIENT_CONFIG,
  GENESIS_BLOCK,
  GENESIS_JSON,
  keyPairFor,
  type Localnet,
  type LocalPeer,
  localPeer,
  peerConfigName,
} from "./layout.js";

/** What the command line asks for. A flag that was not given contradicts nothing. */
export interface Wishes {
  readonly peers?: number;
  readonly baseApiPort?: number;
  readonly baseP2pPort?: number;
  readonly seed?: string;
}

export const NEW_FOLDER = "choose a new or empty folder with --out-dir";

function listFolder(dir: string): string[] {
  const names = attempt(`Cannot use ${dir} as a folder`, () => (existsSync(dir) ? readdirSync(dir) : []));
  // File managers, version control and file systems leave these in folders that people think of as empty.
  return names.filter((name) => !name.startsWith(".") && name !== "lost+found");
}

function countPeers(dir: string, names: readonly string[]): number {
  const found = names.filter((name) => /^peer\d+\.toml$/.test(name)).length;
  if (found === 0 && !(names.includes(GENESIS_JSON) && names.includes(GENESIS_BLOCK))) {
    throw new Error(`${dir} is not empty, and holds no network from \`kagami localnet\`: ${NEW_FOLDER}`);
  }
  const configs = Array.from({ length: Math.max(found, 1) }, (_, index) => peerConfigName(index));
  const missing = [GENESIS_BLOCK, ...configs, CLIENT_CONFIG].filter((name) => !names.includes(name));
  if (missing.length > 0) {
    throw new Error(`${dir} holds only part of a network. Restore ${missing.join(", ")}, or ${NEW_FOLDER}`);
  }
  return found;
}

/** The network in `dir` as its files describe it now, or `undefined` if there is nothing there yet. */
export async function findLocalnet(dir: string): Promise<Localnet | undefined> {
  const names = listFolder(dir);
  if (names.length === 0) return undefined;
  const length = countPeers(dir, names);
  // Loaded only here: the peer's modules take longer to load than any other command takes to run.
  const { loadPublicConfig } = await import("../../peer/index.js");
  const peers = Array.from({ length }, (_, index) => {
    const file = join(dir, peerConfigName(index));
    const { publicKey, torii, network } = loadPublicConfig({ file, env: {} }).config;
    return localPeer(dir, index, publicKey, {
      api: hostAndPort(torii.address),
      p2p: hostAndPort(network.address),
    });
  });
  return { dir, peers };
}

/** Throws if a flag asks for something other than what exists. */
export function checkWishes({ dir, peers }: Localnet, wishes: Wishes): void {
  const first = peers[0] as LocalPeer;
  const differs = (flag: string, wish: number | undefined, fact: number): string[] =>
    wish === undefined || wish === fact ? [] : [`${flag} ${fact}, not ${wish}`];
  const otherSeed = wishes.seed !== undefined && keyPairFor(first.name, wishes.seed).publicKey !== first.publicKey;
  const conflicts = [
    ...differs("--peers", wishes.peers, peers.length),
    ...differs("--base-api-port", wishes.baseApiPort, first.api.port),
    ...differs("--base-p2p-port", wishes.baseP2pPort, first.p2p.port),
    ...(otherSeed ? ["keys that are not from this --seed"] : []),
  ];
  if (conflicts.length === 0) return;
  const advice = `Leave such flags out to resume it, or ${NEW_FOLDER}`;
  throw new Error(`${dir} already holds a network, with ${conflicts.join("; ")}. ${advice}`);
}
