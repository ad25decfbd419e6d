import { type AccountId, accountId, type Signature, type Signer } from "../data-model/index.js";
import { abortable, parseTimeout } from "./deadline.js";
import { ClientError, messageOf } from "./errors.js";
import type { DomainText } from "./id-text.js";
import { invalid, oneOrMany, parseId, parseInteger } from "./input.js";
import { createProofs, READ_PROOF_LIFETIME_MS, signReadProof } from "./transport/proofs.js";
import type { PeerAddress, Torii } from "./transport/torii.js";
import type { BasicAuth, Transport } from "./transport/transport.js";

export const DEFAULT_TIMEOUT_MS = 15_000;
export const DEFAULT_TIME_TO_LIVE_MS = 100_000;

/** Who signs. The account is the signer's public key in that domain. */
export interface Identity<D extends string = string> {
  readonly domain: DomainText<D>;
  /** A `KeyPair`, or anything with a `publicKey` and a `sign`, which may be asynchronous. */
  readonly signer: Signer;
}

/** Where the peers are, and how to reach them. */
export interface PeerOptions {
  /** A peer's API address, such as `http://127.0.0.1:8080`. */
  readonly url: string | URL;
  /** Other peers of the same network, to which `follow` turns when one fails. All other calls use `url` alone. */
  readonly fallbackUrls?: readonly (string | URL)[] | undefined;
  /** For every peer, in place of a login in its URL. */
  readonly basicAuth?: BasicAuth | undefined;
  /** On Node: the PEM certificates of the authorities to trust for an `https` URL, in place of the usual ones. */
  readonly ca?: string | Uint8Array | undefined;
  /** The deadline of each request, and of waiting for a transaction. The default is 15,000. */
  readonly timeoutMs?: number | undefined;
}

export interface ClientOptions<D extends string = string> extends Identity<D>, PeerOptions {
  /** The network's chain id. */
  readonly chain: string;
  /** The peer's `torii.admin_token`. It is sent with `logSettings` and `setLogSettings` only. */
  readonly adminToken?: string | undefined;
  /** How long a signed transaction stays valid. The default is 100,000. */
  readonly timeToLiveMs?: number | bigint | undefined;
  /**
   * By default each transaction has a random nonce. With `false`, only one that would otherwise
   * repeat a transaction signed here in the same millisecond gets one. Two submits are always two transactions.
   */
  readonly nonce?: boolean | undefined;
}

/** A client's settings, checked. */
export interface Session {
  readonly torii: Torii;
  readonly chain: string;
  readonly account: AccountId;
  readonly signer: Signer;
  readonly adminToken: string | undefined;
  readonly timeToLiveMs: bigint;
  readonly nonce: boolean;
}

const URL_HINT = "Give the peer's API address, such as http://127.0.0.1:8080.";

/** Errors never quote the text, which may hold a password. */
export function parseUrl(text: string | URL): { url: string; auth: BasicAuth | undefined } {
  let url: URL;
  let auth: BasicAuth;
  try {
    url = new URL(text);
    auth = { login: decodeURIComponent(url.username), password: decodeURIComponent(url.password) };
  } catch {
    throw invalid("The URL is malformed, or lacks http:// or https://", URL_HINT);
  }
  if (!/^https?:$/.test(url.protocol)) throw invalid("The URL must start with http:// or https://", URL_HINT);
  if (url.search !== "" || url.hash !== "") throw invalid("The URL cannot have a query or a fragment", URL_HINT);
  return { url: url.origin + url.pathname.replace(/\/?$/, "/"), auth: auth.login || auth.password ? auth : undefined };
}

export function parseLogin(login: string): string {
  if (typeof login === "string" && !login.includes(":")) return login;
  throw invalid("A login must be text without a colon", "Give the login and the password apart.");
}

function parseToken(token: string): string {
  if (typeof token === "string" && /^[!-~]+$/.test(token.trim())) return token.trim();
  throw invalid("The admin token must be printable ASCII without spaces", "Copy `torii.admin_token` from the peer.");
}

function accountOf<D extends string>({ domain, signer }: Identity<D>): AccountId {
  if (typeof signer?.sign !== "function") {
    throw invalid("The signer has no sign function", "Give a KeyPair, such as KeyPair.fromPrivateKey(text).");
  }
  return accountId(parseId("PublicKey", signer.publicKey), parseId("DomainId", domain));
}

/**
 * A read proof that lasts five minutes, for requests that the SDK does not make itself.
 *
 * @example
 * await fetch(url, { headers: { "Hifumi-Read-Proof": await createReadProof({ chain, domain: "sea", signer }) } });
 */
export async function createReadProof<D extends string>(
  options: Identity<D> & { readonly chain: string },
): Promise<string> {
  const sign = (message: Uint8Array): Promise<Signature> => signMessage(options, message);
  return signReadProof(options.chain, accountOf(options), sign, Date.now() + READ_PROOF_LIFETIME_MS);
}

/** The parts of a session that depend on who signs. */
export function identify<D extends string>(
  identity: Identity<D>,
  chain: string,
  peer: Omit<Torii, "proofs">,
): Pick<Session, "account" | "signer" | "torii"> {
  const [account, signer] = [accountOf(identity), identity.signer];
  const proofs = createProofs(chain, account, (message) => signMessage({ signer }, message));
  return { account, signer, torii: { ...peer, proofs } };
}

export function parsePeers(
  options: PeerOptions & Partial<Pick<Torii, "chain">>,
  transport: Transport,
): Omit<Torii, "proofs"> {
  const { basicAuth, fallbackUrls = [], timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  const login = basicAuth && { login: parseLogin(basicAuth.login), password: basicAuth.password };
  const address = (text: string | URL): PeerAddress => {
    const { url, auth } = parseUrl(text);
    if (options.ca !== undefined && !url.startsWith("https:")) {
      throw invalid("A ca is given, but the URL is not https, so nothing would be encrypted", "Use an https:// URL.");
    }
    return { url, auth: login ?? auth };
  };
  const fallbacks = oneOrMany(fallbackUrls).map(address);
  return { ...address(options.url), chain: options.chain, fallbacks, timeoutMs: parseTimeout(timeoutMs), transport };
}

export function openSession<D extends string>(options: ClientOptions<D>, transport: Transport): Session {
  const { chain, timeToLiveMs = DEFAULT_TIME_TO_LIVE_MS } = options;
  if (typeof chain !== "string") throw invalid("The chain id must be text", "Copy `chain` from the peer's settings.");
  return {
    chain,
    ...identify(options, chain, parsePeers(options, transport)),
    adminToken: options.adminToken === undefined ? undefined : parseToken(options.adminToken),
    timeToLiveMs: parseInteger("timeToLiveMs", timeToLiveMs, 1n),
    nonce: options.nonce ?? true,
  };
}

/** Signing has no deadline, because a wallet may be asking a person. */
export function signMessage(
  { signer }: Pick<Session, "signer">,
  message: Uint8Array,
  signal?: AbortSignal,
): Promise<Signature> {
  return abortable(signal, async () => {
    try {
      const signature = await signer.sign(message);
      if (ArrayBuffer.isView(signature)) return signature;
      throw new TypeError("sign must give a Uint8Array");
    } catch (cause) {
      if (cause instanceof ClientError && cause.code === "SIGNING_FAILED") throw cause;
      const hint = "Nothing was sent. Check the wallet or the key store, and try again.";
      throw new ClientError("SIGNING_FAILED", `The signer failed: ${messageOf(cause)}`, { cause, hint });
    }
  });
}
