// The rate of another way to pay, beside that of plain transfers on the same network.
import { assertBalanced, type Bank } from "./bank.js";
import { type Burst, burst, type Load, rateOf, warmUp } from "./burst.js";
import type { Payers } from "./payments.js";
import { percent, report, whole } from "./report.js";

const WARM_UP_SECONDS = 6;
const PARTS = 3;
const PART_SECONDS = 4;

/** The two take turns, since a shared machine's speed drifts. Returns the other's share of the rate of transfers. */
export async function measureBeside(
  plain: Bank,
  other: Payers,
  name: string,
  load: Load,
  scale: number,
): Promise<number> {
  const runs: { bank: Bank; warmRate: number; parts: Burst[] }[] = [];
  for (const bank of [plain, other])
    runs.push({ bank, warmRate: await warmUp(bank, WARM_UP_SECONDS * scale, load), parts: [] });
  for (let part = 0; part < PARTS; part++) {
    for (const { bank, warmRate, parts } of runs) parts.push(await burst(bank, warmRate * PART_SECONDS * scale, load));
  }
  await assertBalanced(plain);
  const [transfers = 0, others = 0] = runs.map(({ parts }) => rateOf(...parts));
  report("Plain transfers", `${whole(transfers)} a second`);
  report(name, `${whole(others)} a second, ${percent(others / transfers)} of that`);
  return others / transfers;
}
