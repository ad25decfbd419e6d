import { existsSync } from "node:fs";
import type { KeyPair } from "../../data-model/index.js";
import { readSmallFile } from "../../files/small-file.js";
import { attempt, warn } from "../failure.js";
import { WONDERLAND } from "../genesis/wonderland.js";
import { GENESIS_JSON, LOOPBACK } from "../localnet/layout.js";
import { DEFAULT_API_PORT } from "../localnet/ports.js";
import { formatToml } from "../localnet/toml.js";
import type { NewFile } from "./files.js";

const BLANK_ACCOUNT = `
# An account that ${GENESIS_JSON} registers.
[account]
# domain = ""
# public_key = ""
# private_key = ""
`;

/** A `client.toml`, unless there is one. `keys` is absent if the accounts are the user's own. */
export function clientFiles(path: string, chain: string, keys: KeyPair | undefined): NewFile[] {
  if (existsSync(path)) {
    const text = keys && attempt(`Cannot read ${path}`, () => readSmallFile(path)).toLowerCase();
    if (keys && !text?.includes(keys.publicKey.toLowerCase())) {
      warn(`${path} is kept, but is for another account: move it away and run this again`);
    }
    return [];
  }
  const peer = { chain, torii_url: `http://${LOOPBACK}:${DEFAULT_API_PORT}/` };
  if (keys === undefined) {
    warn(`fill in [account] in ${path}: the accounts of ${GENESIS_JSON} are yours, and their keys are not known here`);
    return [{ path, secret: true, content: formatToml(peer) + BLANK_ACCOUNT }];
  }
  const account = { domain: WONDERLAND, public_key: keys.publicKey, private_key: keys.exposePrivateKey() };
  return [{ path, secret: true, content: formatToml({ ...peer, account }) }];
}
