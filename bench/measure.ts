import { availableParallelism, cpus } from "node:os";
import sodium from "sodium-native";

const VERIFICATIONS = 15_000;

export function percentile(samples: readonly number[], share: number): number {
  const sorted = samples.toSorted((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))] ?? Number.NaN;
}

export async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** libsodium's Ed25519 verifications a second on one core, over about a second. */
export function verificationsPerSecond(): number {
  const [publicKey, secret, signature, message] = [32, 64, 64, 32].map((size) => Buffer.alloc(size)) as [
    Buffer,
    Buffer,
    Buffer,
    Buffer,
  ];
  sodium.crypto_sign_keypair(publicKey, secret);
  sodium.crypto_sign_detached(signature, message, secret);
  const start = performance.now();
  for (let i = 0; i < VERIFICATIONS; i++) sodium.crypto_sign_verify_detached(signature, message, publicKey);
  return (VERIFICATIONS * 1000) / (performance.now() - start);
}

export function describeMachine(): string {
  return `${availableParallelism()} cores of ${cpus()[0]?.model ?? "an unknown processor"}, Node ${process.versions.node}`;
}

export function report(label: string, value: string): void {
  console.log(`${label.padEnd(44)}${value}`);
}

/** Prints whether a target is met, and makes the run fail if it is not. */
export function judge(target: string, met: boolean): void {
  console.log(`${met ? "met   " : "MISSED"}  ${target}`);
  if (!met) process.exitCode = 1;
}
