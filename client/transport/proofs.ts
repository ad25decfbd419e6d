// Read proofs, for peers with `torii.read_access = "accounts"`. None is signed until a peer has asked for one.
import { base64urlnopad } from "@scure/base";
import { type AccountId, ReadProof, readProofMessage, type Signature } from "../../data-model/index.js";
import { abortable } from "../deadline.js";

/** Half of what a peer allows, so that this clock may be wrong by nearly as much either way. */
export const READ_PROOF_LIFETIME_MS = 300_000;
const RENEWAL_MARGIN_MS = 30_000;

export interface Proofs {
  /** The proof to show, or `undefined` while the peer has asked for none. */
  current(signal?: AbortSignal): Promise<string | undefined>;
  /** The peer asked for a proof in answer to a request that showed this one, or none. */
  refused(proof: string | undefined): void;
}

type Sign = (message: Uint8Array) => Promise<Signature>;

/** The value of the header `Hifumi-Read-Proof`. */
export async function signReadProof(
  chain: string,
  authority: AccountId,
  sign: Sign,
  expiresMs: number,
): Promise<string> {
  const payload = { chain, authority, expires_at_ms: BigInt(expiresMs) };
  return base64urlnopad.encode(ReadProof.encode({ signature: await sign(readProofMessage(payload)), payload }));
}

export function createProofs(chain: string, authority: AccountId, sign: Sign): Proofs {
  let wanted = false;
  let held: { readonly text: string; readonly renewAtMs: number } | undefined;
  // Shared by all who wait, so that a wallet is asked once.
  let signing: Promise<string> | undefined;
  const renew = async (): Promise<string> => {
    const expiresMs = Date.now() + READ_PROOF_LIFETIME_MS;
    const text = await signReadProof(chain, authority, sign, expiresMs);
    held = { text, renewAtMs: expiresMs - RENEWAL_MARGIN_MS };
    return text;
  };
  return {
    async current(signal) {
      if (!wanted) return undefined;
      if (held !== undefined && Date.now() < held.renewAtMs) return held.text;
      return abortable(signal, () => {
        signing ??= renew().finally(() => {
          signing = undefined;
        });
        return signing;
      });
    },
    refused(proof) {
      wanted = true;
      if (held?.text === proof) held = undefined;
    },
  };
}
