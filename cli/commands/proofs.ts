// Proofs, for those who do not trust the peer.
import { notEmpty } from "../../kagami/arguments.js";
import { command, type Declaration, optional, required } from "../declare.js";
import { hash } from "../values.js";
import { OUTPUT } from "./offline.js";

const actions = (): Promise<typeof import("../actions/proofs.js")> => import("../actions/proofs.js");

export const PROOF_FLAGS = { hash: required("-H, --hash <hash>", "the transaction's hash", hash), ...OUTPUT };

export const VERIFY_FLAGS = {
  file: required("<file>", "the proof's file, or - for stdin", notEmpty),
  genesisHash: required("-g, --genesis-hash <hash>", "the network's, from `peer genesis-hash`", hash),
  hash: optional("-H, --hash <hash>", "refuse the proof of any other transaction", hash),
  state: optional("--state <path>", "a file from `peer changes`, so that former peers are known", notEmpty),
};

export const CHANGES_FLAGS = {
  genesisHash: VERIFY_FLAGS.genesisHash,
  state: required("--state <path>", "the file to create or to bring up to date", notEmpty),
};

export const TRANSACTION_PROOFS: readonly Declaration[] = [
  command("proof", {
    summary: "fetch the proof of a transaction's outcome and events",
    flags: PROOF_FLAGS,
    examples: ['% --hash "$HASH" --out-file proof.json'],
    run: async (values, context) => (await actions()).saveProof(values, context),
  }),
  command("verify", {
    summary: "check a saved proof, and show what it proves",
    details: "It needs no peer and no config. The true proof of a rejected transaction passes too: look at `status`.",
    flags: VERIFY_FLAGS,
    examples: ['% proof.json --genesis-hash "$GENESIS_HASH" --hash "$HASH"'],
    run: async (values) => (await actions()).verify(values),
  }),
];

export const PEER_PROOFS: readonly Declaration[] = [
  command("genesis-hash", {
    summary: "show the hash from which proofs are checked",
    details: "Nothing can prove it, so ask only a peer that you trust, and keep the answer.",
    run: async (_, context) => (await actions()).showGenesisHash(context),
  }),
  command("read-proof", {
    summary: "print a pass for curl, for a peer that lets only accounts read",
    details: "Send it as the header `Hifumi-Read-Proof`. For five minutes, whoever holds it can read as this account.",
    run: async (_, context) => (await actions()).showReadProof(context),
  }),
  command("changes", {
    summary: "check the changes of the peer set, and keep them for `transaction verify --state`",
    flags: CHANGES_FLAGS,
    examples: ['% --genesis-hash "$GENESIS_HASH" --state peers.json'],
    run: async (values, context) => (await actions()).followChanges(values, context),
  }),
];
