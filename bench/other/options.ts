import { accessSync, constants } from "node:fs";
import { resolve } from "node:path";
import type { Command } from "commander";
import { attempt } from "../../kagami/failure.js";
import { numberOption, wholeNumbers } from "../program.js";

/** The files of another implementation, as absolute paths. */
export interface OtherProgram {
  readonly irohad: string;
  readonly kagami: string;
  readonly executor: string;
}

export interface Tuning {
  readonly blockSize: number;
  readonly blockTimeMs: number;
  readonly commitTimeMs: number;
  readonly gossipPeriodMs: number;
  readonly gossipSize: number;
  readonly syncPeriodMs: number;
}

export interface OtherOptions {
  readonly otherIrohad?: string;
  readonly otherKagami?: string;
  readonly otherExecutor?: string;
  readonly otherSweep?: boolean;
  readonly otherBlockSize?: readonly number[];
  readonly otherBlockTime?: readonly number[];
  readonly otherGossipPeriod?: readonly number[];
  readonly otherGossipSize?: readonly number[];
  readonly otherCommitTime: number;
  readonly otherSyncPeriod: number;
  readonly otherInFlight?: number;
}

// Without --other-sweep, the first of each.
const SWEEP = { blockSize: [1024, 512, 2048], blockTimeMs: [1000], gossipPeriodMs: [1000, 250], gossipSize: [500] };

export function addOtherOptions(command: Command): Command {
  const list = (flag: string, name: string, values: readonly number[]): Command =>
    command.option(`${flag} <list>`, `its ${name} (default: ${values[0]}; in a sweep: ${values})`, wholeNumbers);
  command
    .option("--other-irohad <path>", "another irohad, to be given the POST /transaction load too")
    .option("--other-kagami <path>", "its kagami")
    .option("--other-executor <path>", "its executor.wasm")
    .option("--other-sweep", "try several tunings of it briefly, and measure the best");
  list("--other-block-size", "block.max_transactions", SWEEP.blockSize);
  list("--other-block-time", "sumeragi.block_time_ms", SWEEP.blockTimeMs);
  list("--other-gossip-period", "network.transaction_gossip_period_ms", SWEEP.gossipPeriodMs);
  list("--other-gossip-size", "network.transaction_gossip_size", SWEEP.gossipSize);
  return command
    .addOption(numberOption("--other-commit-time <ms>", "its sumeragi.commit_time_ms", 30_000))
    .addOption(numberOption("--other-sync-period <ms>", "its network.block_gossip_period_ms", 1000))
    .addOption(numberOption("--other-in-flight <n>", "as --in-flight (default: that, or 3 of its blocks if more)"));
}

export function otherProgram({ otherIrohad, otherKagami, otherExecutor }: OtherOptions): OtherProgram | undefined {
  if ((otherIrohad ?? otherKagami ?? otherExecutor) === undefined) return undefined;
  const checked = (flag: string, path: string | undefined, mode: number): string => {
    if (path === undefined) throw new Error(`${flag} is missing: another irohad needs its kagami and its executor`);
    attempt(`${flag} ${path}`, () => accessSync(path, mode));
    return resolve(path);
  };
  return {
    irohad: checked("--other-irohad", otherIrohad, constants.X_OK),
    kagami: checked("--other-kagami", otherKagami, constants.X_OK),
    executor: checked("--other-executor", otherExecutor, constants.R_OK),
  };
}

/** Every combination of the flags' values. */
export function tuningsOf(options: OtherOptions): Tuning[] {
  const values = (given: readonly number[] | undefined, sweep: readonly number[]): readonly number[] =>
    given ?? (options.otherSweep ? sweep : sweep.slice(0, 1));
  const { otherCommitTime: commitTimeMs, otherSyncPeriod: syncPeriodMs } = options;
  const tunings: Tuning[] = [];
  for (const blockSize of values(options.otherBlockSize, SWEEP.blockSize)) {
    for (const blockTimeMs of values(options.otherBlockTime, SWEEP.blockTimeMs)) {
      for (const gossipPeriodMs of values(options.otherGossipPeriod, SWEEP.gossipPeriodMs)) {
        for (const gossipSize of values(options.otherGossipSize, SWEEP.gossipSize)) {
          tunings.push({ blockSize, blockTimeMs, commitTimeMs, gossipPeriodMs, gossipSize, syncPeriodMs });
        }
      }
    }
  }
  return tunings;
}

export function describeTuning({ blockSize, blockTimeMs, gossipPeriodMs, gossipSize }: Tuning): string {
  return `blocks of ${blockSize} or ${blockTimeMs} ms, gossip of ${gossipSize} every ${gossipPeriodMs} ms`;
}
