import { median, percentile } from "./measure.js";

const LABEL_WIDTH = 46;
const verdicts: string[] = [];

export function whole(value: number): string {
  return Math.round(value).toLocaleString("en-US");
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

export function describeLatencies(samples: readonly number[]): string {
  return `median ${median(samples).toFixed(1)} ms, 99th percentile ${percentile(samples, 0.99).toFixed(1)} ms`;
}

export function describePeers(count: number): string {
  return count === 1 ? "1 peer" : `${count} peers`;
}

export function heading(text: string): void {
  console.log(`\n${text}`);
}

export function report(label: string, value: string): void {
  console.log(`${`${label} `.padEnd(LABEL_WIDTH)}${value}`);
}

/** Notes whether a target is met, and makes the run fail if it is not. */
export function judge(target: string, met: boolean): void {
  verdicts.push(`${met ? "met   " : "MISSED"}  ${target}`);
  if (!met) process.exitCode = 1;
}

export function printVerdicts(): void {
  if (verdicts.length > 0) heading(verdicts.join("\n"));
}

/** Shows how far long work has come, on a terminal. The next line that is printed replaces it. */
export function showProgress(what: string, done: number, total: number): void {
  if (!process.stderr.isTTY) return;
  process.stderr.write(`\x1b[K${done < total ? `${what}: ${whole(done)} of ${whole(total)}\r` : ""}`);
}
