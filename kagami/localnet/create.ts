import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  type AccountId,
  accountId,
  DEFAULT_PARAMETERS,
  GENESIS_DOMAIN,
  type Genesis,
  type InstructionBox,
  type KeyPair,
  type Parameters,
} from "../../data-model/index.js";
import { attempt } from "../failure.js";
import { formatGenesis, sealGenesis } from "../genesis/document.js";
import { localnetInstructions, SAMPLE_CHAIN, WONDERLAND } from "../genesis/wonderland.js";
import { formatKeyFile } from "../key-file.js";
import { bundlesOf, installations, modulesSetting, type Prepared } from "../module/prepared.js";
import {
  CLIENT_CONFIG,
  type Endpoints,
  formatEndpoint,
  GENESIS_BLOCK,
  GENESIS_JSON,
  GENESIS_KEYS,
  keyPairFor,
  type Localnet,
  type LocalPeer,
  localPeer,
  MODULES,
  peerConfigName,
  peerName,
} from "./layout.js";
import { isNames, naming } from "./modules.js";
import { formatToml, mergeTables, type TomlTable } from "./toml.js";

/** The accounts that exist when a network's own genesis instructions run. */
export interface GenesisAccounts {
  /** The account in `client.toml`. */
  readonly client: AccountId;
  /** The account that runs genesis, and owns whatever it registers and does not transfer. */
  readonly genesis: AccountId;
}

/** What a network has that others do not. */
export interface Customisation {
  readonly seed?: string | undefined;
  readonly instructions?: ((accounts: GenesisAccounts) => readonly InstructionBox[]) | undefined;
  readonly parameters?: Parameters | undefined;
  readonly modules?: readonly Prepared[] | undefined;
  /** Laid over every peer's settings. */
  readonly config?: TomlTable | undefined;
  /** Gets the signed genesis before anything is written, and may throw. */
  readonly checkBlock?: ((block: Uint8Array) => void) | undefined;
}

export interface NewLocalnet extends Localnet {
  readonly clientKeys: KeyPair;
}

interface Member {
  readonly peer: LocalPeer;
  readonly keys: KeyPair;
}

const OWNER_ONLY = 0o600;
const READABLE = 0o644;

// Paths are relative, so the folder can be moved, and its name never has to be written into a file.
function peerSettings({ peer, keys }: Member, all: readonly LocalPeer[], genesisKeys: KeyPair): TomlTable {
  return {
    chain: SAMPLE_CHAIN,
    public_key: keys.publicKey,
    private_key: keys.exposePrivateKey(),
    trusted_peers: all.map(({ publicKey, p2p }) => `${publicKey}@${formatEndpoint(p2p)}`),
    genesis: { public_key: genesisKeys.publicKey, file: GENESIS_BLOCK },
    network: { address: formatEndpoint(peer.p2p), public_address: formatEndpoint(peer.p2p) },
    torii: { address: formatEndpoint(peer.api) },
    kura: { store_dir: `storage/${peer.name}` },
  };
}

function clientSettings(keys: KeyPair, [first]: readonly LocalPeer[]): TomlTable {
  return {
    chain: SAMPLE_CHAIN,
    torii_url: `${first?.url}/`,
    account: { domain: WONDERLAND, public_key: keys.publicKey, private_key: keys.exposePrivateKey() },
  };
}

export function genesisOf(
  signer: KeyPair,
  client: KeyPair,
  peers: readonly Pick<LocalPeer, "publicKey">[],
  custom: Customisation,
): Genesis {
  const accounts = {
    client: accountId(client.publicKey, WONDERLAND),
    genesis: accountId(signer.publicKey, GENESIS_DOMAIN),
  };
  return {
    chain: SAMPLE_CHAIN,
    parameters: custom.parameters ?? DEFAULT_PARAMETERS,
    instructions: [
      ...localnetInstructions(signer.publicKey, accounts.client),
      ...installations(custom.modules ?? []),
      ...(custom.modules?.some(isNames) ? [naming(accounts.client)] : []),
      ...(custom.instructions?.(accounts) ?? []),
    ],
    topology: peers.map(({ publicKey }) => publicKey),
  };
}

/** Writes a network with one peer for each of `endpoints` into `dir`, an absolute path. No file is ever replaced. */
export function createLocalnet(dir: string, endpoints: readonly Endpoints[], custom: Customisation = {}): NewLocalnet {
  const genesisKeys = keyPairFor("genesis", custom.seed);
  const clientKeys = keyPairFor("client", custom.seed);
  const members = endpoints.map((own, index): Member => {
    const keys = keyPairFor(peerName(index), custom.seed);
    return { keys, peer: localPeer(dir, index, keys.publicKey, own) };
  });
  const peers = members.map(({ peer }) => peer);
  const genesis = genesisOf(genesisKeys, clientKeys, peers, custom);
  const block = sealGenesis(genesis, genesisKeys);
  const { modules = [] } = custom;
  custom.checkBlock?.(block);

  const write = (name: string, mode: number, content: string | Uint8Array): void => {
    const path = join(dir, name);
    attempt(`Cannot write ${path}`, () => writeFileSync(path, content, { flag: "wx", mode }));
  };
  attempt(`Cannot create ${dir}`, () => mkdirSync(dir, { recursive: true }));
  for (const [name, bundle] of bundlesOf(modules)) {
    attempt(`Cannot create ${dir}`, () => mkdirSync(join(dir, MODULES), { recursive: true }));
    write(join(MODULES, name), READABLE, bundle);
  }
  const shared = mergeTables(
    modules.length > 0 ? { modules: modulesSetting(modules, `./${MODULES}`) } : {},
    custom.config ?? {},
  );
  write(GENESIS_JSON, READABLE, `${formatGenesis(genesis)}\n`);
  write(GENESIS_BLOCK, READABLE, block);
  write(GENESIS_KEYS, OWNER_ONLY, `${formatKeyFile(genesisKeys)}\n`);
  for (const [index, member] of members.entries()) {
    const settings = mergeTables(peerSettings(member, peers, genesisKeys), shared);
    write(peerConfigName(index), OWNER_ONLY, formatToml(settings));
  }
  // Last, so that a folder which has it is whole.
  write(CLIENT_CONFIG, OWNER_ONLY, formatToml(clientSettings(clientKeys, peers)));
  return { dir, peers, clientKeys };
}
