import { readFileSync } from "node:fs";
import { DecodeError, type PublicKey, quote, SignedBlock, splitAccountId } from "../../data-model/index.js";
import { describeReadFailure } from "../../files/small-file.js";
import { cite, type Merged } from "./merge.js";

function describeFailure(error: unknown, bytes: Uint8Array | undefined): string {
  if (bytes === undefined) return `which cannot be read: ${describeReadFailure(error)}`;
  if (!(error instanceof DecodeError)) throw error;
  if (bytes.subarray(0, 8).includes("{".charCodeAt(0))) {
    return "which looks like JSON: make the signed block from it with `kagami genesis sign`";
  }
  return `which is not a signed block as \`kagami genesis sign --out-file\` writes it: ${error.message}`;
}

/** How the block disagrees with the settings. The peer checks all the rest when it executes the block. */
function mismatches(merged: Merged, block: SignedBlock): string[] {
  const [first] = block.payload.transactions;
  if (first === undefined || block.payload.header.height !== 1n) return ["which is not a first block"];
  const { chain, "genesis.public_key": expected } = merged.values;
  const { signatory } = splitAccountId(first.payload.authority);
  const found: string[] = [];
  if (expected !== undefined && signatory !== expected) {
    found.push(
      `which is signed by another genesis key, ${signatory}: ${cite(merged, "genesis.public_key")} is ${expected}`,
    );
  }
  if (chain !== undefined && first.payload.chain !== chain) {
    found.push(
      `which is for another chain, ${quote(first.payload.chain)}: ${cite(merged, "chain")} is ${quote(chain)}`,
    );
  }
  return found;
}

/** The bytes of `genesis.file`. Without that, a peer needs another than itself, `self`, to get them from. */
export function readGenesis(merged: Merged, self: PublicKey | undefined, faults: string[]): Uint8Array | null {
  const { "genesis.file": path, trusted_peers } = merged.values;
  if (!merged.given.has("genesis.file") && trusted_peers?.every(({ id }) => id === self)) {
    const advice = `set \`genesis.file\`, or list another peer, since ${cite(merged, "trusted_peers")} has none`;
    faults.push(`this peer has no way to get the genesis block: ${advice}`);
  }
  if (path === undefined) return null;
  const subject = `${cite(merged, "genesis.file")} names ${path}`;
  let bytes: Uint8Array | undefined;
  try {
    bytes = new Uint8Array(readFileSync(path));
    faults.push(...mismatches(merged, SignedBlock.decode(bytes)).map((mismatch) => `${subject}, ${mismatch}`));
    return bytes;
  } catch (error) {
    faults.push(`${subject}, ${describeFailure(error, bytes)}`);
    return null;
  }
}
