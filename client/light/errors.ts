import { ClientError } from "../errors.js";

const ANOTHER = "Do not rely on it. Fetch it again, from another peer if you can.";

const HINTS = {
  malformed: "Give it exactly as it was fetched or saved.",
  unsupported: "Upgrade Hifumi.",
  "wrong-genesis": "Take the genesis hash from a peer that you trust (`iroha peer genesis-hash`), never from a proof.",
  "wrong-subject": "Ask for the proof of the thing that you want to check.",
  altered: ANOTHER,
  "too-few-signatures": ANOTHER,
  "repeated-signer": ANOTHER,
  "unknown-signer": ANOTHER,
  "bad-signature": ANOTHER,
  "former-peers": "Do not rely on it: the keys of peers that were removed may be in other hands.",
  "missing-change": "Sync the light client (`iroha peer changes`), with another peer if need be, and check it again.",
  conflict:
    "Sync with another peer. If it still fails, a quorum has signed two histories: keep both, and tell the operators.",
} as const;

/** Why a proof is refused, for programs to match on. */
export type ProofFault = keyof typeof HINTS;

/**
 * A proof, a peer's list of changes or a saved state that a light client refuses. The client is as it was before.
 *
 * @example
 * if (error instanceof ProofError && error.reason === "missing-change") await light.sync();
 */
export class ProofError extends ClientError {
  override readonly name: string = "ProofError";
  readonly reason: ProofFault;

  constructor(reason: ProofFault, message: string) {
    super("PROOF_REFUSED", message, { hint: HINTS[reason] });
    this.reason = reason;
  }
}
