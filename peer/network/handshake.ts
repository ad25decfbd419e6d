// After Noise has set up the encryption: the caller sends a `Hello`, the answerer sends its own only if
// that one proves a registered key, and the caller confirms with `Welcome`. A stranger so learns nothing.
import {
  ChainId,
  DecodeError,
  digest,
  Hash,
  hashOf,
  type Infer,
  type KeyPair,
  Peer,
  PeerId,
  PROTOCOL_VERSION,
  type PublicKey,
  Signature,
  SocketAddr,
  scale,
  verifySignature,
} from "../../data-model/index.js";

const Greeting = scale.struct("Greeting", {
  protocol: scale.u32,
  /** The hash of the chain id. */
  chain: Hash,
  genesisKey: PeerId,
  genesisHash: scale.option(Hash),
  height: scale.u64,
  key: PeerId,
  address: SocketAddr,
  /** Differs with each start of the process, which tells a restart from a second connection. */
  boot: scale.u64,
  /** Each side sends keep-alives often enough for the less patient of the two. */
  idleTimeoutMs: scale.u32,
});
export type Greeting = Infer<typeof Greeting>;

const Hello = scale.struct("Hello", { greeting: Greeting, signature: Signature });
export type Hello = Infer<typeof Hello>;

/** The messages that the network keeps to itself. */
export const Control = scale.enumeration("Control", { Hello, Welcome: null, Addresses: scale.vec(Peer) });
export type Control = Infer<typeof Control>;

/** The largest control message, which is room for the addresses of a thousand peers. */
export const MAX_CONTROL_BYTES = 512 * 1024;

// Keys in control messages are only compared with keys that the ledger has checked.
const CONTROL_DECODING = { trusted: true, maxItems: 4096 };

export function decodeControl(bytes: Uint8Array): Control | undefined {
  try {
    return bytes.length > MAX_CONTROL_BYTES ? undefined : Control.decode(bytes, CONTROL_DECODING);
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}

const Proof = scale.struct("HelloProof", {
  purpose: scale.text,
  session: scale.bytes,
  initiator: scale.bool,
  greeting: Greeting,
});

// Signing the session's hash ties the key to this connection, and the role stops a reflected hello.
function proof(session: Uint8Array, initiator: boolean, greeting: Greeting): Uint8Array {
  return digest(Proof.encode({ purpose: "hifumi link", session, initiator, greeting }));
}

export interface Self {
  readonly chain: ChainId;
  readonly genesisKey: PublicKey;
  readonly keyPair: KeyPair;
  readonly publicAddress: SocketAddr;
  readonly idleTimeoutMs: number;
}

export function greet(self: Self, boot: bigint, tip: { height: number; genesisHash: Hash | null }): Greeting {
  return {
    protocol: PROTOCOL_VERSION,
    chain: hashOf(ChainId.encode(self.chain)),
    genesisKey: self.genesisKey,
    genesisHash: tip.genesisHash,
    height: BigInt(tip.height),
    key: self.keyPair.publicKey,
    address: self.publicAddress,
    boot,
    idleTimeoutMs: self.idleTimeoutMs,
  };
}

export function signHello(greeting: Greeting, keyPair: KeyPair, session: Uint8Array, initiator: boolean): Hello {
  return { greeting, signature: keyPair.sign(proof(session, initiator, greeting)) };
}

export function isProven({ greeting, signature }: Hello, session: Uint8Array, initiator: boolean): boolean {
  return verifySignature(greeting.key, proof(session, initiator, greeting), signature);
}

/** Why two peers that both proved their keys cannot work together. */
export function disagreement(ours: Greeting, theirs: Greeting): string | undefined {
  if (theirs.protocol !== ours.protocol) return `it speaks protocol ${theirs.protocol}, not ${ours.protocol}`;
  if (theirs.chain !== ours.chain) return "its `chain` is another one";
  if (theirs.genesisKey !== ours.genesisKey) return `its \`genesis.public_key\` is ${theirs.genesisKey}`;
  if (theirs.genesisHash === null || ours.genesisHash === null || theirs.genesisHash === ours.genesisHash) {
    return undefined;
  }
  return "it began with another genesis block: sign genesis once, and give every peer that same file";
}
