// What the benchmarks' command lines have in common.
import { availableParallelism, cpus } from "node:os";
import { type Command, InvalidArgumentError, Option } from "commander";
import { DEFAULT_PARAMETERS } from "../data-model/index.js";
import { runProgram } from "../kagami/failure.js";
import { printVerdicts, report } from "./report.js";

export function wholeNumber(text: string): number {
  if (!/^\s*[1-9]\d{0,8}\s*$/.test(text)) throw new InvalidArgumentError("Expected a whole number above 0.");
  return Number(text);
}

export function wholeNumbers(text: string): number[] {
  return text.split(",").map(wholeNumber);
}

function factor(text: string): number {
  const value = Number(text);
  if (!(value > 0 && value <= 10)) throw new InvalidArgumentError("Expected a number above 0, and at most 10.");
  return value;
}

/** A flag for a whole number. */
export function numberOption(flags: string, description: string, fallback?: number): Option {
  return new Option(flags, description).argParser(wholeNumber).default(fallback);
}

export function partsOption(parts: readonly string[]): Option {
  const parse = (text: string): string[] => {
    const chosen = text.split(",").map((part) => part.trim().toLowerCase());
    if (chosen.every((part) => parts.includes(part))) return chosen;
    throw new InvalidArgumentError(`Choose from ${parts.join(",")}.`);
  };
  return new Option("--parts <list>", "what to measure").argParser(parse).default(parts, parts.join(","));
}

export interface LoadOptions {
  readonly blockSize: number;
  readonly batch: number;
  readonly inFlight: number;
}

export function addLoadOptions(
  command: Command,
  blockSize: number = Number(DEFAULT_PARAMETERS.block.max_transactions),
): Command {
  const inFlight = Math.max(3072, 3 * blockSize);
  return command
    .addOption(numberOption("--block-size <n>", "the parameter block.max_transactions", blockSize))
    .addOption(numberOption("--batch <n>", "transactions in a POST /v1/transactions", 256))
    .addOption(numberOption("--in-flight <n>", "the most transactions that are sent and not committed", inFlight));
}

export function reportLoadOptions({ blockSize, batch, inFlight }: LoadOptions): void {
  report("Settings", `--block-size ${blockSize} --batch ${batch} --in-flight ${inFlight}`);
}

/** Reads the flags, runs the benchmark, and ends with the verdicts on as much as it measured. */
export async function runBenchmark<Options extends { readonly scale: number }>(
  command: Command,
  benchmark: (options: Options) => Promise<void>,
): Promise<void> {
  const options = command
    .option("--scale <factor>", "multiplies every size and duration", factor, 1)
    .parse()
    .opts<Options>();
  const processor = cpus()[0]?.model ?? "an unknown processor";
  report("Machine", `${availableParallelism()} cores of ${processor}, Node ${process.versions.node}`);
  if (options.scale !== 1) report("Scale", `${options.scale}; the targets are set for 1`);
  await runProgram(() => benchmark(options).finally(printVerdicts));
}
