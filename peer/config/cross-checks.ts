import { readFileSync, statSync } from "node:fs";
import { DecodeError, hostAndPort, SignedBlock, SocketAddr } from "../../data-model/index.js";
import { describeReadFailure } from "./faults.js";
import { cite, type Merged } from "./merge.js";

function keyPairFault(merged: Merged): string | undefined {
  const { public_key, private_key } = merged.values;
  if (!public_key || !private_key || private_key.publicKey === public_key) return undefined;
  const pair = `${cite(merged, "public_key")} and ${cite(merged, "private_key")}`;
  return `${pair} are not a pair: that private key belongs to ${private_key.publicKey}`;
}

function overlap(a: SocketAddr, b: SocketAddr): boolean {
  const [one, other] = [hostAndPort(a), hostAndPort(b)];
  // Port 0 asks the system for any free port.
  if (one.port !== other.port || one.port === 0) return false;
  const hosts = [one, other].map(({ host }) => host.toLowerCase().replace(/^localhost$/, "127.0.0.1"));
  const wildcard =
    hosts.includes("0:0:0:0:0:0:0:0") || (hosts.includes("0.0.0.0") && a.kind !== "Ipv6" && b.kind !== "Ipv6");
  return wildcard || hosts[0] === hosts[1];
}

function addressFault(merged: Merged): string | undefined {
  const { "network.address": p2p, "torii.address": api } = merged.values;
  if (!p2p || !api || !overlap(p2p, api)) return undefined;
  const both = `${cite(merged, "network.address")} and ${cite(merged, "torii.address")}`;
  return `${both} would both listen on ${SocketAddr.format(api)}: give each its own port`;
}

function storeFault(merged: Merged): string | undefined {
  const dir = merged.values["kura.store_dir"];
  if (dir === undefined) return undefined;
  const subject = `${cite(merged, "kura.store_dir")} names ${dir}`;
  try {
    return statSync(dir, { throwIfNoEntry: false })?.isDirectory() === false
      ? `${subject}, which is a file and not a folder`
      : undefined;
  } catch (error) {
    return `${subject}, which cannot be used: ${describeReadFailure(error)}`;
  }
}

/** What is wrong between settings that are each well-formed. */
export function crossCheck(merged: Merged): string[] {
  return [keyPairFault, addressFault, storeFault].flatMap((fault) => fault(merged) ?? []);
}

/** A peer needs the genesis block, or another peer to get it from. */
export function genesisSourceFault({ values, origins }: Merged): string | undefined {
  const { trusted_peers, public_key } = values;
  const alone = trusted_peers?.every(({ id }) => id === public_key);
  if (!alone || origins.get("genesis.file")?.kind !== "default") return undefined;
  return "this peer has no way to get the genesis block: set `genesis.file`, or list another peer in `trusted_peers`";
}

function describeGenesisFailure(error: unknown, bytes: Uint8Array | undefined): string {
  if (bytes === undefined) return `which cannot be read: ${describeReadFailure(error)}`;
  if (!(error instanceof DecodeError)) throw error;
  if (bytes.subarray(0, 8).includes("{".charCodeAt(0))) {
    return "which looks like JSON: make the signed block from it with `kagami genesis sign`";
  }
  return `which is not a signed block as \`kagami genesis sign --out-file\` writes it: ${error.message}`;
}

/** The bytes of `genesis.file`, if it is set and they decode. */
export function readGenesis(merged: Merged): { block: Uint8Array | null; fault?: string } {
  const path = merged.values["genesis.file"];
  if (path === undefined) return { block: null };
  let block: Uint8Array | undefined;
  try {
    block = new Uint8Array(readFileSync(path));
    SignedBlock.decode(block);
    return { block };
  } catch (error) {
    const fault = `${cite(merged, "genesis.file")} names ${path}, ${describeGenesisFailure(error, block)}`;
    return { block: null, fault };
  }
}
