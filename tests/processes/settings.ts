import { readFileSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parse } from "toml";
import { formatToml } from "../../kagami/localnet/toml.js";

export const settingsOf = ({ configPath }) => parse(readFileSync(configPath, "utf8"));

export const storeOf = (peer) => resolve(dirname(peer.configPath), settingsOf(peer).kura.store_dir);

/** The peer as an item of `trusted_peers`. */
export const contactOf = (peer) => `${peer.publicKey}@${settingsOf(peer).network.public_address}`;

/** Writes the peer's settings, as `change` leaves them, to its own file or to another. */
export function reconfigure(peer, change, path = peer.configPath) {
  const settings = settingsOf(peer);
  change(settings);
  writeFileSync(path, formatToml(settings));
  return path;
}
