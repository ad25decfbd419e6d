// The key lives in this module's memory. It is never stored or sent, so a reload forgets it.
import {
  type AccountId,
  type Client,
  createClient,
  createReader,
  type KeyPair,
  type LedgerReader,
} from "hifumi/client";
import { shallowRef } from "vue";
import { CHAIN, PEER_URL } from "./site.js";

export interface Identity {
  readonly account: AccountId;
  readonly client: Client;
  readonly reader: LedgerReader;
}

export const identity = shallowRef<Identity>();

// The multihash prefixes of private keys, and enough digits to be one.
const PRIVATE_KEY = /(?<![0-9a-f])8[019a]26[24]0[0-9a-f]{60}/i;
let secretDigits: string | undefined;

export function identityOf(signer: KeyPair, domain: string): Identity {
  const options = { url: PEER_URL, chain: CHAIN, domain, signer };
  const client = createClient(options);
  return { account: client.account, client, reader: createReader(options) };
}

export function actAs(signer: KeyPair, domain: string): void {
  secretDigits = signer.exposePrivateKey().slice(-64).toLowerCase();
  identity.value = identityOf(signer, domain);
}

export function forgetKey(): void {
  secretDigits = undefined;
  identity.value = undefined;
}

export const NOT_A_SECRET = "That is a private key, so it was not sent anywhere. Keep it to yourself.";

/** People paste a private key in the wrong box. What they type is asked this before it goes into a URL or a request. */
export function holdsSecret(text: string): boolean {
  return PRIVATE_KEY.test(text) || (secretDigits !== undefined && text.toLowerCase().includes(secretDigits));
}
