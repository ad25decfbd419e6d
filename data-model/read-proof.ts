// What lets an account read from a peer with `torii.read_access = "accounts"`. It is Hifumi's own, not Iroha's.
import { type Codec, constrain, convert } from "./codec/codec.js";
import { text, u8, u64 } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { digest } from "./crypto/hash.js";
import { Signature } from "./crypto/signature.js";
import { type Signed, signedBy } from "./crypto/signed.js";
import { AccountId } from "./ids.js";
import { ChainId } from "./name.js";

export const INVALID_READ_PROOF_SIGNATURE = "Its signature is not valid";

/** Says that whoever shows it reads for `authority`, on this chain, until that time. */
export interface ReadClaim {
  readonly chain: ChainId;
  readonly authority: AccountId;
  readonly expires_at_ms: bigint;
}

// A purpose alone could be read as a transaction's chain id. A transaction, a query and a vote
// each begin with the length of a text, and no length begins with this byte.
const HEAD = { marker: 0xff, purpose: "hifumi read" };

const claim = convert(
  constrain(
    struct("ReadClaim", { marker: u8, purpose: text, chain: ChainId, authority: AccountId, expires_at_ms: u64 }),
    ({ marker, purpose }) =>
      marker === HEAD.marker && purpose === HEAD.purpose ? undefined : "It has another purpose",
  ),
  ({ chain, authority, expires_at_ms }): ReadClaim => ({ chain, authority, expires_at_ms }),
  (value) => ({ ...value, ...HEAD }),
);

/** The 32 bytes that the claim's authority signs. */
export function readProofMessage(value: ReadClaim): Uint8Array {
  return digest(claim.encode(value));
}

export type ReadProof = Signed<ReadClaim>;
export const ReadProof: Codec<ReadProof> = signedBy(
  "ReadProof",
  { signature: Signature, payload: claim },
  INVALID_READ_PROOF_SIGNATURE,
);
