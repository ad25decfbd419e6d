import sodium from "sodium-native";

const VERIFICATIONS = 8000;

export function percentile(samples: readonly number[], share: number): number {
  const sorted = samples.toSorted((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))] ?? Number.NaN;
}

export function median(samples: readonly number[]): number {
  return percentile(samples, 0.5);
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** A count under `--scale`: whole, and at least one. */
export function scaled(count: number, scale: number): number {
  return Math.ceil(count * scale);
}

export async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** libsodium's Ed25519 verifications a second on one core, over about a second. */
export function verificationsPerSecond(scale: number): number {
  const count = scaled(VERIFICATIONS, scale);
  const [publicKey, secret, signature, message] = [32, 64, 64, 32].map((size) => Buffer.alloc(size)) as [
    Buffer,
    Buffer,
    Buffer,
    Buffer,
  ];
  sodium.crypto_sign_keypair(publicKey, secret);
  sodium.crypto_sign_detached(signature, message, secret);
  const start = performance.now();
  for (let i = 0; i < count; i++) sodium.crypto_sign_verify_detached(signature, message, publicKey);
  return (count * 1000) / (performance.now() - start);
}
