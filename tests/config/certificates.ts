// Throw-away X.509 certificates, made afresh by each test, so that the project ships no private key for TLS.
import { generateKeyPairSync, type KeyObject, sign, X509Certificate } from "node:crypto";

const DAY_MS = 86_400_000;
const hex = (text: string) => Buffer.from(text, "hex");

function der(tag: number, ...parts: Uint8Array[]) {
  const { length } = Buffer.concat(parts);
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.from([tag, ...size]), ...parts]);
}

const sequence = (...parts: Uint8Array[]) => der(0x30, ...parts);
const name = (text: string) => sequence(der(0x31, sequence(hex("0603550403"), der(0x0c, Buffer.from(text)))));
const time = (ms: number) => der(0x17, Buffer.from(new Date(ms).toISOString().replace(/^..|[-:T]|\.\d+/g, "")));

const VERSION_3_AND_SERIAL = hex("a003020102020101");
const ECDSA_WITH_SHA256 = sequence(hex("06082a8648ce3d040302"));
const IS_AUTHORITY = sequence(hex("0603551d13"), der(4, sequence(hex("0101ff"))));
const IS_LOOPBACK = sequence(hex("0603551d11"), der(4, sequence(hex("87047f000001"))));

interface Issued {
  subject: string;
  privateKey: KeyObject;
  certificate: string;
  key: string;
}

function issue(subject: string, extension: Buffer, issuer?: Issued, days = 1): Issued {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const body = sequence(
    VERSION_3_AND_SERIAL,
    ECDSA_WITH_SHA256,
    name(issuer?.subject ?? subject),
    sequence(time(Date.now() - 2 * DAY_MS), time(Date.now() + days * DAY_MS)),
    name(subject),
    publicKey.export({ type: "spki", format: "der" }),
    der(0xa3, sequence(extension)),
  );
  const signature = der(3, hex("00"), sign("sha256", body, issuer?.privateKey ?? privateKey));
  const certificate = new X509Certificate(sequence(body, ECDSA_WITH_SHA256, signature)).toString();
  return { subject, privateKey, certificate, key: String(privateKey.export({ type: "pkcs8", format: "pem" })) };
}

/** A root, an intermediate and a certificate for 127.0.0.1 that lasts `days` more. */
export function certificates(days = 1) {
  const root = issue("Test root", IS_AUTHORITY);
  const middle = issue("Test intermediate", IS_AUTHORITY, root);
  const own = issue("Test peer", IS_LOOPBACK, middle, days);
  return {
    ca: root.certificate,
    chain: own.certificate + middle.certificate,
    key: own.key,
    privateKey: own.privateKey,
  };
}
