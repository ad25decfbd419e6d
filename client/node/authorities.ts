import { X509Certificate } from "node:crypto";
import { decodeTextFile, ValueError } from "../../data-model/index.js";

/** Certificates as clean PEM text. Node itself would skip what it cannot read, and then trust nobody. */
export function parseAuthorities(source: string | Uint8Array): string {
  const pem = (source instanceof Uint8Array ? decodeTextFile(source) : String(source)).replace(/^[ \t]+/gm, "");
  const [, ...blocks] = pem.split("-----BEGIN CERTIFICATE-----");
  if (blocks.length === 0) throw new ValueError("it holds no certificate in PEM form");
  try {
    return blocks.map((block) => new X509Certificate(`-----BEGIN CERTIFICATE-----${block}`)).join("");
  } catch {
    throw new ValueError("a certificate in it is damaged or cut short");
  }
}
