// Ed25519 checks side by side in one buffer, which moves to a thread without being copied.
import { ed25519Verify, keyPayload } from "../../data-model/index.js";
import type { SignatureCheck } from "./checks.js";

const KEY_BYTES = 32;
const MESSAGE_BYTES = 32;
const SIGNATURE_BYTES = 64;
const MESSAGE_AT = KEY_BYTES;
const SIGNATURE_AT = MESSAGE_AT + MESSAGE_BYTES;
const CHECK_BYTES = SIGNATURE_AT + SIGNATURE_BYTES;

export type Packed = Uint8Array<ArrayBuffer>;

/** For a check whose signer is an Ed25519 key. */
export function isPackable({ message, signature }: SignatureCheck): boolean {
  return message.length === MESSAGE_BYTES && signature.length === SIGNATURE_BYTES;
}

export function pack(checks: readonly SignatureCheck[]): Packed {
  const packed = new Uint8Array(checks.length * CHECK_BYTES);
  checks.forEach(({ signer, message, signature }, index) => {
    packed.set(keyPayload(signer), index * CHECK_BYTES);
    packed.set(message, index * CHECK_BYTES + MESSAGE_AT);
    packed.set(signature, index * CHECK_BYTES + SIGNATURE_AT);
  });
  return packed;
}

/** Checks each signature by itself, so the verdicts are libsodium's own. */
export function verifyPacked(packed: Packed): boolean[] {
  return Array.from({ length: packed.length / CHECK_BYTES }, (_, index) => {
    const part = (at: number, length: number): Uint8Array =>
      new Uint8Array(packed.buffer, index * CHECK_BYTES + at, length);
    return ed25519Verify(part(0, KEY_BYTES), part(MESSAGE_AT, MESSAGE_BYTES), part(SIGNATURE_AT, SIGNATURE_BYTES));
  });
}
