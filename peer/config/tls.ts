import { createPrivateKey, type KeyObject, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { createSecureContext } from "node:tls";
import { decodeTextFile, ValueError } from "../../data-model/index.js";
import { describeReadFailure } from "../../files/small-file.js";
import { cite, type Merged } from "./merge.js";
import type { TlsIdentity } from "./peer-config.js";

const CERTIFICATE = "torii.tls.certificate_file";
const KEY = "torii.tls.key_file";
const CERTIFICATE_BLOCK = /-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g;
const KEY_LINE = /-----BEGIN [A-Z ]*PRIVATE KEY-----/;
const DER_SEQUENCE = 0x30;

function readPem(path: string): string {
  try {
    const bytes = readFileSync(path);
    if (bytes[0] === DER_SEQUENCE) throw new ValueError("it is binary (DER or PKCS #12): convert it to PEM");
    return decodeTextFile(bytes).replace(/^[ \t]+/gm, "");
  } catch (error) {
    throw new ValueError(`which cannot be read: ${describeReadFailure(error)}`);
  }
}

function parseChain(pem: string): X509Certificate[] {
  const blocks = pem.match(CERTIFICATE_BLOCK) ?? [];
  if (!pem.includes("-----BEGIN CERTIFICATE-----")) {
    const found = KEY_LINE.test(pem) ? "a private key and no certificate" : "no certificate";
    throw new ValueError(`which holds ${found}: expected PEM text with a line \`-----BEGIN CERTIFICATE-----\``);
  }
  try {
    if (blocks.length < pem.split("-----BEGIN CERTIFICATE-----").length - 1) throw new Error("A block has no end");
    return blocks.map((block) => new X509Certificate(block));
  } catch {
    throw new ValueError("in which a certificate is damaged or cut short");
  }
}

function parseKey(pem: string): KeyObject {
  if (!KEY_LINE.test(pem)) {
    throw new ValueError("which holds no private key: expected PEM text with a line `-----BEGIN PRIVATE KEY-----`");
  }
  if (/BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(pem)) {
    throw new ValueError("whose key needs a passphrase: write a copy without one with `openssl pkey`");
  }
  try {
    return createPrivateKey(pem);
  } catch {
    throw new ValueError("whose key is damaged or cut short");
  }
}

function pairFault({ certificates, key }: TlsIdentity): string | undefined {
  if (!certificates[0]?.checkPrivateKey(key)) {
    return "are not a pair: the key must be that of the file's first certificate";
  }
  try {
    createSecureContext({ cert: certificates.join(""), key: key.export({ type: "pkcs8", format: "pem" }) });
    return undefined;
  } catch (error) {
    return `cannot be used for TLS: ${(error as Error & { reason?: string }).reason ?? (error as Error).message}`;
  }
}

/** Torii's certificates and key, if both files are set and sound. */
export function readTls(merged: Merged, faults: string[]): TlsIdentity | null {
  const read = <T>(key: typeof CERTIFICATE | typeof KEY, parse: (pem: string) => T): T | undefined => {
    const path = merged.values[key];
    const other = key === KEY ? CERTIFICATE : KEY;
    if (path === undefined) return undefined;
    if (!merged.given.has(other)) faults.push(`${cite(merged, key)} needs \`${other}\` too`);
    try {
      return parse(readPem(path));
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      // People paste the key itself where its path belongs.
      const pasted = path.includes("-----BEGIN");
      faults.push(`${cite(merged, key)} ${pasted ? "must be a path, not PEM text" : `names ${path}, ${error.reason}`}`);
      return undefined;
    }
  };
  const [certificates, key] = [read(CERTIFICATE, parseChain), read(KEY, parseKey)];
  if (certificates === undefined || key === undefined) return null;
  const fault = pairFault({ certificates, key });
  if (fault !== undefined) faults.push(`${cite(merged, CERTIFICATE)} and ${cite(merged, KEY)} ${fault}`);
  return { certificates, key };
}
