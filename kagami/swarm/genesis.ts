import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import {
  accountId,
  DEFAULT_PARAMETERS,
  type Genesis,
  hashOf,
  InstructionBox,
  SignedBlock,
  signGenesis,
} from "../../data-model/index.js";
import { checkGenesis } from "../../peer/index.js";
import { attempt, warn } from "../failure.js";
import { loadGenesis, sealGenesis } from "../genesis/document.js";
import { localnetInstructions, SAMPLE_CHAIN, WONDERLAND } from "../genesis/wonderland.js";
import { readBytes } from "../io.js";
import { GENESIS_JSON, GENESIS_KEYS } from "../localnet/layout.js";
import { modulesFor } from "../module/genesis.js";
import { bundlesOf, codeOf, installations, type Prepared } from "../module/prepared.js";
import type { NewFile } from "./files.js";
import type { SwarmKeys } from "./keys.js";
import type { Swarm } from "./model.js";

const BLOCK_NAME = /^genesis\.[0-9a-f]{12}\.scale$/;
const ANY_TIME_MS = 1000n;

const shortHash = (bytes: Uint8Array): string => hashOf(bytes).slice(0, 12).toLowerCase();

export interface SwarmGenesis {
  readonly swarm: Swarm;
  /** Whether it is from the user's `genesis.json`. */
  readonly own: boolean;
  /** The block's file, if it was signed just now, and the bundles that are not there yet. */
  readonly files: readonly NewFile[];
}

function defaultGenesis({ genesis, client, peers }: SwarmKeys, modules: readonly Prepared[]): Genesis {
  return {
    chain: SAMPLE_CHAIN,
    parameters: DEFAULT_PARAMETERS,
    instructions: [
      ...localnetInstructions(genesis.publicKey, accountId(client.publicKey, WONDERLAND)),
      ...installations(modules),
    ],
    topology: peers.map(({ publicKey }) => publicKey),
  };
}

/** Names all that makes a network but the time of signing. A later release's default genesis must not change it. */
function fingerprint(own: Genesis | undefined, { genesis, peers }: SwarmKeys, modules: readonly Prepared[]): string {
  if (own === undefined) {
    const keys = Buffer.from([genesis, ...peers].map(({ publicKey }) => publicKey).join());
    return shortHash(Buffer.concat([keys, ...installations(modules).map((install) => InstructionBox.encode(install))]));
  }
  return shortHash(SignedBlock.encode(signGenesis(own, genesis, ANY_TIME_MS)));
}

function faultOf(block: Uint8Array, { genesis }: SwarmKeys, modules: readonly Prepared[]): string | undefined {
  const verdict = checkGenesis(SignedBlock.decode(block), { genesisKey: genesis.publicKey, modules: codeOf(modules) });
  return verdict.valid ? undefined : verdict.message;
}

function readKept(path: string, keys: SwarmKeys, modules: readonly Prepared[]): Uint8Array {
  const block = readBytes(path);
  attempt(`${path} is damaged. Restore it, or delete it to start a new network`, () => {
    const fault = faultOf(block, keys, modules);
    if (fault !== undefined) throw new Error(fault);
  });
  return block;
}

function signAnew(genesis: Genesis, keys: SwarmKeys, dir: string, modules: readonly Prepared[]): Uint8Array {
  const block = sealGenesis(genesis, keys.genesis);
  const fault = attempt(join(dir, GENESIS_JSON), () => faultOf(block, keys, modules));
  if (fault !== undefined) {
    throw new Error(
      `No peer would start with ${join(dir, GENESIS_JSON)}: ${fault}\n` +
        `If it was written for a certain genesis key, put that key's file beside it as ${GENESIS_KEYS}, or give its --seed`,
    );
  }
  if (existsSync(dir) && readdirSync(dir).some((name) => BLOCK_NAME.test(name))) {
    warn(
      `the peers, the keys${modules.length > 0 ? ", the modules" : ""} or ${GENESIS_JSON} differ from before, so this is a new network with empty volumes`,
    );
  }
  return block;
}

/**
 * Each signing gives another block, and peers that began with different ones never agree. So the block is signed
 * here and not in a container, and is kept in `dir` for every later run that describes the same network.
 */
export async function swarmGenesis(dir: string, keys: SwarmKeys, given: readonly Prepared[]): Promise<SwarmGenesis> {
  const topology = keys.peers.map(({ publicKey }) => publicKey);
  const own = existsSync(join(dir, GENESIS_JSON)) ? loadGenesis(join(dir, GENESIS_JSON), topology) : undefined;
  const genesis = own ?? defaultGenesis(keys, given);
  const modules = await modulesFor(genesis.instructions, given);
  const blockPath = join(dir, `genesis.${fingerprint(own, keys, given)}.scale`);
  const kept = existsSync(blockPath);
  const block = kept ? readKept(blockPath, keys, modules) : signAnew(genesis, keys, dir, modules);
  const files = [[basename(blockPath), block] as const, ...bundlesOf(modules)].map(([name, content]) => ({
    path: join(dir, name),
    content,
    secret: false as const,
  }));
  const identity = { chain: genesis.chain, genesisKey: keys.genesis.publicKey, id: shortHash(block) };
  return {
    swarm: { ...identity, peers: keys.peers, block, blockPath, modules },
    own: own !== undefined,
    files: files.filter(({ path }) => !existsSync(path)),
  };
}
