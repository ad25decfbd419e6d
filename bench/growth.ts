// Whether a peer slows down or swells as its ledger grows. docs/performance.md gives the method.
import { Command } from "commander";
import type { TestNetwork, TestPeer } from "../testing/index.js";
import { assertBalanced, type Bank, FEW_ACCOUNTS, openBank } from "./bank.js";
import { type Burst, commitAll, rateOf } from "./burst.js";
import { approvedBy } from "./commits.js";
import { type Memory, storeBytes, wipe, withMemory } from "./footprint.js";
import { measureLookups } from "./lookups.js";
import { median, millisecondsOf, scaled } from "./measure.js";
import { startHifumi, withNetwork } from "./network.js";
import { FEW_TRANSACTIONS, fillChain, measurePages } from "./pages.js";
import { signPayments } from "./payments.js";
import { addLoadOptions, type LoadOptions, partsOption, reportLoadOptions, runBenchmark } from "./program.js";
import { heading, judge, percent, report, whole } from "./report.js";
import { batchRoute } from "./sender.js";

const PARTS = ["query", "accounts", "history", "pages"] as const;
const MANY_ACCOUNTS = 1_000_000;
/** Each peer takes so many turns of transfers, after one to warm up. */
const TURNS = 4;
const TURN = 20_000;
const HISTORY_STEPS = 10;
const HISTORY_STEP = 100_000;
const MANY_TRANSACTIONS = 1_000_000;
const STARTS = 7;

interface Options extends LoadOptions {
  readonly scale: number;
  readonly parts: readonly (typeof PARTS)[number][];
}

type LoneBank = Bank<TestNetwork>;
type Step = Burst & Memory;

function withPeer(options: Options, work: (network: TestNetwork) => Promise<void>): Promise<void> {
  return withNetwork(startHifumi(1, options), work);
}

async function pay(bank: LoneBank, count: number, { batch, inFlight, scale }: Options): Promise<Step> {
  const { network } = bank;
  const transactions = await signPayments(bank, scaled(count, scale));
  return withMemory(network.peers[0], () => commitAll(network, transactions, { route: batchRoute(batch), inFlight }));
}

function describeMemory({ megabytes, mostMegabytes }: Memory): string {
  return `memory ${whole(megabytes)} MB, at most ${whole(mostMegabytes)}`;
}

async function compareThroughput(small: LoneBank, large: LoneBank, options: Options): Promise<void> {
  const [smallSteps, largeSteps]: [Step[], Step[]] = [[], []];
  for (let turn = 0; turn <= TURNS; turn++) {
    smallSteps.push(await pay(small, TURN, options));
    largeSteps.push(await pay(large, TURN, options));
  }
  const summarise = ({ accounts }: Bank, [, ...steps]: Step[]): number => {
    const rate = rateOf(...steps);
    report(`Transfers among ${whole(accounts)}`, `${whole(rate)} tx/s; ${describeMemory(steps.at(-1) as Step)}`);
    return rate;
  };
  const [few, many] = [summarise(small, smallSteps), summarise(large, largeSteps)];
  report("Many accounts against few", percent(many / few));
  judge("throughput with many accounts is 70% or more of that with few", many >= 0.7 * few);
}

async function growHistory(bank: LoneBank, options: Options): Promise<void> {
  const [peer] = bank.network.peers;
  const bytesBefore = storeBytes(peer);
  const megabytes: number[] = [];
  let transfers = 0;
  while (megabytes.length < HISTORY_STEPS) {
    const step = await pay(bank, HISTORY_STEP, options);
    megabytes.push(step.megabytes);
    transfers += step.count;
    report(`Up to ${whole(transfers)} transfers`, `${whole(rateOf(step))} tx/s; ${describeMemory(step)}`);
  }
  const [early, late] = [megabytes[0], megabytes.at(-1)] as [number, number];
  report("Memory at the last step against the first", percent(late / early));
  report("Disk", `${whole((storeBytes(peer) - bytesBefore) / transfers)} bytes a transaction`);
  judge("memory at the last step is at most 300 MB", late <= 300);
  judge("it is within 20% of that at the first", Math.abs(late / early - 1) <= 0.2);
}

async function compareStarts(empty: TestPeer, full: TestPeer, scale: number): Promise<void> {
  const approved = await approvedBy(full);
  const [emptyTimes, fullTimes]: [number[], number[]] = [[], []];
  while (fullTimes.length < scaled(STARTS, scale)) {
    await Promise.all([wipe(empty), full.stop()]);
    emptyTimes.push(await millisecondsOf(empty.start));
    await empty.stop();
    fullTimes.push(await millisecondsOf(full.start));
    if ((await approvedBy(full)) !== approved) throw new Error("The peer answers without all of its transactions");
  }
  const [fresh, grown] = [median(emptyTimes), median(fullTimes)];
  report("Start to serving, on an empty store", `median ${whole(fresh)} ms`);
  report("The same with that history", `median ${whole(grown)} ms, ${(grown / fresh).toFixed(2)} times as long`);
  judge("a start takes at most 1.5 times as long as on an empty store", grown <= 1.5 * fresh);
}

async function measureAccounts(first: TestNetwork, second: TestNetwork, options: Options): Promise<void> {
  const { parts, scale } = options;
  heading("As accounts grow");
  const small = await openBank(first, FEW_ACCOUNTS);
  const startMs = performance.now();
  const large = await openBank(second, Math.max(FEW_ACCOUNTS, scaled(MANY_ACCOUNTS, scale)));
  const store = `${whole(storeBytes(second.peers[0]) / 1e6)} MB on disk`;
  report(`Opening ${whole(large.accounts)} accounts`, `${whole((performance.now() - startMs) / 1000)} s; ${store}`);
  if (parts.includes("query")) await measureLookups(small, large, scale);
  if (parts.includes("accounts")) await compareThroughput(small, large, options);
}

async function measureHistory(network: TestNetwork, options: Options): Promise<void> {
  heading("As history grows");
  const bank = await openBank(network, FEW_ACCOUNTS);
  await growHistory(bank, options);
  await withPeer(options, ({ peers }) => compareStarts(peers[0], network.peers[0], options.scale));
  await assertBalanced(bank);
}

async function comparePages(first: TestNetwork, second: TestNetwork, options: Options): Promise<void> {
  heading("Lists, as the chain grows");
  const [small, large] = [await openBank(first, FEW_ACCOUNTS), await openBank(second, FEW_ACCOUNTS)];
  await fillChain(small, FEW_TRANSACTIONS, options);
  await fillChain(large, Math.max(FEW_TRANSACTIONS, scaled(MANY_TRANSACTIONS, options.scale)), options);
  await measurePages(small, large, options.scale);
}

const command = new Command("npm run bench:growth --")
  .description("How one peer bears a million accounts and transactions. docs/performance.md gives the method")
  .addOption(partsOption(PARTS));

await runBenchmark<Options>(addLoadOptions(command), async (options) => {
  const { parts } = options;
  reportLoadOptions(options);
  if (parts.includes("query") || parts.includes("accounts")) {
    await withPeer(options, (first) => withPeer(options, (second) => measureAccounts(first, second, options)));
  }
  if (parts.includes("history")) await withPeer(options, (network) => measureHistory(network, options));
  if (parts.includes("pages")) {
    await withPeer(options, (first) => withPeer(options, (second) => comparePages(first, second, options)));
  }
});
