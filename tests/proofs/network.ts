// Real peers in the test's process, with keys of any algorithm, which need not all be in genesis.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createClient, grant, KeyPair, mint, permission, register } from "hifumi/client";
import { DEFAULT_PARAMETERS, InstructionBox, SignedBlock, signGenesis, TransferBox } from "hifumi/data-model";
import { loadConfig, startPeer } from "hifumi/peer";
import { formatEndpoint } from "../../kagami/localnet/layout.js";
import { reservePorts } from "../../kagami/localnet/ports.js";

export const CHAIN = "proofs";
export const ROSE = "rose#wonderland";
export const signer = KeyPair.fromSeed("alice");
export const alice = `${signer.publicKey}@wonderland`;
export const bob = `${KeyPair.fromSeed("bob").publicKey}@wonderland`;
const founder = KeyPair.fromSeed("genesis");

function genesisOf(topology) {
  const source = `${founder.publicKey}@genesis`;
  const instructions = [
    register.domain("wonderland"),
    register.account(alice),
    register.account(bob),
    register.assetDefinition(ROSE),
    mint.asset(ROSE, { amount: 100, to: alice }),
    grant.permission(permission.CanManagePeers(), { to: alice }),
    InstructionBox.Transfer(TransferBox.Domain({ source, object: "wonderland", destination: alice })),
  ];
  // No empty block follows a transaction, so heights are known in advance.
  const parameters = { ...DEFAULT_PARAMETERS, sumeragi: { ...DEFAULT_PARAMETERS.sumeragi, block_time_ms: 3_600_000n } };
  return signGenesis({ chain: CHAIN, parameters, instructions, topology }, founder, BigInt(Date.now()));
}

/** Starts a peer for each key. The first `founding` of them are in genesis. `extra` is TOML for all. */
export async function startPeers(keys, founding, extra = "") {
  const dir = mkdtempSync(join(tmpdir(), "hifumi-proofs-"));
  const genesis = genesisOf(keys.slice(0, founding).map(({ publicKey }) => publicKey));
  const genesisFile = join(dir, "genesis.scale");
  writeFileSync(genesisFile, SignedBlock.encode(genesis));
  const { endpoints, release } = await reservePorts(keys.length);
  const contacts = keys.map(({ publicKey }, index) => `${publicKey}@${formatEndpoint(endpoints[index].p2p)}`);
  const start = async (pair, index) => {
    const [api, p2p] = [formatEndpoint(endpoints[index].api), formatEndpoint(endpoints[index].p2p)];
    const file = join(dir, `peer${index}.toml`);
    const settings = `chain = "${CHAIN}"
      public_key = "${pair.publicKey}"
      private_key = "${pair.exposePrivateKey()}"
      trusted_peers = ${JSON.stringify(contacts)}
      genesis = { public_key = "${founder.publicKey}", file = "genesis.scale" }
      network = { address = "${p2p}", public_address = "${p2p}" }
      torii.address = "${api}"
      kura.store_dir = "store${index}"
      logger.level = "ERROR"
      ${extra}`;
    writeFileSync(file, settings, { mode: 0o600 });
    const { stop } = await startPeer(loadConfig({ file, env: {} }).config);
    const options = { url: `http://${api}`, chain: CHAIN, domain: "wonderland", signer, timeoutMs: 60_000 };
    return { stop, options, url: options.url, client: createClient(options) };
  };
  const peers = await Promise.all(keys.map(start));
  const stop = async () => {
    await Promise.all(peers.map((peer) => peer.stop()));
    await release();
    rmSync(dir, { recursive: true, force: true });
  };
  return { peers, genesis, genesisFile, stop };
}
