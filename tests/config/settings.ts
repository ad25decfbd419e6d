import { join } from "node:path";
import { KeyPair, SignedBlock, signGenesis } from "hifumi/data-model";
import { ConfigError, loadConfig } from "../../peer/config/index.js";
import { folderWith } from "./fixture.js";

export const [self, other, genesis] = ["self", "other", "genesis"].map((seed) => KeyPair.fromSeed(seed));
export const secret = self.exposePrivateKey();
export const block = SignedBlock.encode(
  signGenesis({ chain: "c", instructions: [], topology: [self.publicKey] }, genesis, 1000n),
);

export const BASE = `chain = "c"
public_key = "${self.publicKey}"
private_key = "${secret}"
trusted_peers = ["${self.publicKey}@localhost:1337", "${other.publicKey}@localhost:1338"]
genesis.public_key = "${genesis.publicKey}"
network = { address = "127.0.0.1:1337", public_address = "localhost:1337" }
torii.address = "127.0.0.1:8080"
`;

export function load(files, env = {}) {
  const dir = folderWith({ "base.toml": BASE, ...files });
  return { dir, ...loadConfig({ file: join(dir, "peer.toml"), env }) };
}

export const over = (text) => ({ "peer.toml": `extends = "base.toml"\n${text}` });

/** The faults, with the folder's name taken out. */
export function faults(files, env = {}) {
  try {
    load(files, env);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return error.faults.map((fault) => fault.replace(/\/\S*hifumi-test-\w+\//g, ""));
  }
  return [];
}
