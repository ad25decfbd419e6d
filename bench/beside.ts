// The rate of another kind of transaction, beside that of plain transfers on the same network.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Command } from "commander";
import { assertBalanced, type Bank } from "./bank.js";
import { type Burst, burst, rateOf, warmUp } from "./burst.js";
import type { Payers } from "./payments.js";
import { addLoadOptions, type LoadOptions, wholeNumbers } from "./program.js";
import { percent, report, whole } from "./report.js";
import { batchRoute } from "./sender.js";

const WARM_UP_SECONDS = 6;
const PARTS = 3;
const PART_SECONDS = 4;

export interface BesideOptions extends LoadOptions {
  readonly scale: number;
  readonly peers: readonly number[];
}

export function addBesideOptions(command: Command): Command {
  return addLoadOptions(command.option("--peers <list>", "the sizes of the networks", wholeNumbers, [1, 4]));
}

/** Keeps TypeScript in a file while it is built. */
export async function withSource<T>(text: string, build: (path: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "hifumi-bench-"));
  try {
    writeFileSync(join(folder, "source.ts"), text);
    return await build(join(folder, "source.ts"));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The two take turns, since a shared machine's speed drifts. Returns the other's share of the rate of transfers. */
export async function measureBeside(plain: Bank, other: Payers, name: string, options: BesideOptions): Promise<number> {
  const { batch, inFlight, scale } = options;
  const load = { route: batchRoute(batch), inFlight };
  const runs: { bank: Bank; warmRate: number; parts: Burst[] }[] = [];
  for (const bank of [plain, other]) {
    runs.push({ bank, warmRate: await warmUp(bank, WARM_UP_SECONDS * scale, load), parts: [] });
  }
  for (let part = 0; part < PARTS; part++) {
    for (const { bank, warmRate, parts } of runs) parts.push(await burst(bank, warmRate * PART_SECONDS * scale, load));
  }
  await assertBalanced(plain);
  const [transfers = 0, others = 0] = runs.map(({ parts }) => rateOf(...parts));
  report("Plain transfers", `${whole(transfers)} a second`);
  report(name, `${whole(others)} a second, ${percent(others / transfers)} of that`);
  return others / transfers;
}
