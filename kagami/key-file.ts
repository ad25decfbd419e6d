import { KeyPair, PublicKey, scale } from "../data-model/index.js";
import { attempt } from "./failure.js";
import { indented, jsonFrom, readBytes } from "./io.js";

const KeyFile = scale.struct("KeyFile", { public_key: scale.text, private_key: scale.text });

/** A key pair as JSON, private key included. */
export function formatKeyFile(keyPair: KeyPair): string {
  return indented(KeyFile.toJSON({ public_key: keyPair.publicKey, private_key: keyPair.exposePrivateKey() }));
}

export function matchingPair(publicKey: string, privateKey: string): KeyPair {
  const claimed = PublicKey.parse(publicKey.trim());
  const keyPair = KeyPair.fromPrivateKey(privateKey.trim());
  if (keyPair.publicKey === claimed) return keyPair;
  throw new Error(`The keys are not a pair: that private key belongs to ${keyPair.publicKey}`);
}

export function readKeyFile(path: string): KeyPair {
  const bytes = readBytes(path);
  return attempt(path, () => {
    const { public_key, private_key } = KeyFile.fromJSON(jsonFrom(bytes));
    return matchingPair(public_key, private_key);
  });
}
