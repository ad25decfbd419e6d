import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { KeyPair } from "../../data-model/index.js";
import { readSmallFile } from "../../files/small-file.js";
import { attempt } from "../failure.js";
import { unlockKeyFile } from "../key-file.js";
import { GENESIS_KEYS } from "../localnet/layout.js";
import type { NewFile } from "./files.js";

const SEED_FILE = "swarm.seed";

export interface SwarmKeys {
  readonly peers: readonly KeyPair[];
  readonly genesis: KeyPair;
  readonly client: KeyPair;
  /** The file of a seed that was drawn just now. */
  readonly files: readonly NewFile[];
}

function keptSeed(dir: string): { readonly seed: string; readonly files: readonly NewFile[] } {
  const path = join(dir, SEED_FILE);
  if (!existsSync(path)) {
    const seed = randomBytes(32).toString("hex");
    return { seed, files: [{ path, content: `${seed}\n`, secret: true }] };
  }
  const seed = attempt(`Cannot read ${path}`, () => readSmallFile(path)).trim();
  // Any other text would quietly give other keys.
  if (/^[0-9a-f]{64}$/i.test(seed)) return { seed: seed.toLowerCase(), files: [] };
  throw new Error(`${path} must hold 64 hex digits: restore it, or delete it to start a new network`);
}

/** From `given`, or else from a seed that is kept in `dir`, so that running the command again gives the same keys. */
export async function swarmKeys(dir: string, peers: number, given: string | undefined): Promise<SwarmKeys> {
  const { seed, files } = given === undefined ? keptSeed(dir) : { seed: given, files: [] };
  // The suffixes of peers and genesis are those of Iroha's `kagami swarm`, so a seed gives the same keys in both.
  const derive = (suffix: string | number[]): KeyPair =>
    KeyPair.fromSeed(Buffer.concat([Buffer.from(seed), Buffer.from(suffix)]));
  const genesisFile = join(dir, GENESIS_KEYS);
  return {
    peers: Array.from({ length: peers }, (_, index) => derive([index >> 8, index & 0xff])),
    genesis: existsSync(genesisFile) ? await unlockKeyFile(genesisFile) : derive("genesis"),
    client: derive("client"),
    files,
  };
}
