// The same load on another `irohad`, through Iroha's routes alone.
import { setTimeout as pause } from "node:timers/promises";
import { reasonOf } from "../../kagami/failure.js";
import { assertBalanced, type Bank, FEW_ACCOUNTS, holder, openBank, payment } from "../bank.js";
import { type Burst, burst, type Load, rateOf } from "../burst.js";
import { approvedBy, approvedOnAll, rateBetween, untilApproved } from "../commits.js";
import { median, millisecondsOf, scaled } from "../measure.js";
import { type Network, type Peer, withNetwork } from "../network.js";
import { describePeers, heading, report, whole } from "../report.js";
import { startOther } from "./network.js";
import { describeTuning, type OtherOptions, type OtherProgram, type Tuning, tuningsOf } from "./options.js";

const WARM_UP = 2048;
const TRIAL_SECONDS = 6;
const SECONDS = 25;
const LEAST_BLOCKS = 4;
const BLOCKS_IN_FLIGHT = 3;
const LEAST_IN_FLIGHT = 3072;
const LEAST_WINDOWS = 4;
// An executor in WebAssembly has only so much fuel for a transaction.
const OPENINGS_PER_TRANSACTION = 50;
const IDLE_SAMPLES = 12;
const IDLE_POLL_MS = 2;
const IDLE_MS = 100;
/** Timers that suit latency, and not throughput. */
const EAGER = { blockTimeMs: 10, gossipPeriodMs: 10 };

/** Leaves out the wait for the first block and for the last, in which timers and not work set the pace. */
function innerRate({ seen }: Burst): number {
  const [first, last] = [seen[0], seen.at(-2)];
  return first && last && seen.length >= LEAST_BLOCKS ? rateBetween(first, last) : 0;
}

async function throughput(
  bank: Bank,
  load: Load,
  { blockSize }: Tuning,
  seconds: number,
  scale: number,
): Promise<number> {
  const warm = await burst(bank, scaled(WARM_UP, scale), load);
  const blocks = Math.max(LEAST_BLOCKS, (Math.max(rateOf(warm), innerRate(warm)) * seconds) / blockSize);
  // Whole blocks, since a part of one waits for the block time.
  const run = await burst(bank, blockSize * Math.floor(blocks * scale) || scaled(blockSize * blocks, scale), load);
  await assertBalanced(bank);
  const inner = innerRate(run);
  const without = inner > 0 ? `; ${whole(inner)} without its first and last block` : "";
  report("", `${whole(rateOf(run))} tx/s over ${whole(run.count)} transfers${without}`);
  // In a short run, most signatures are checked before the first block, which the inner rate would leave out.
  return run.count >= LEAST_WINDOWS * load.inFlight ? Math.max(rateOf(run), inner) : rateOf(run);
}

/** From signing until the peer that took it counts it as approved. */
async function idleLatencies({ network: { peers } }: Bank, tuning: Tuning, count: number): Promise<number[]> {
  const [from, to] = [holder(0), holder(1)];
  const samples: number[] = [];
  while (samples.length < count) {
    const peer = peers[samples.length % peers.length] as Peer;
    const client = peer.client.as({ domain: "wonderland", signer: from.keyPair });
    // Past the empty block that follows activity, and then until its leader may propose at once.
    await pause(2 * tuning.blockTimeMs + IDLE_MS);
    const target = (await approvedBy(peer)) + 1;
    const submit = (): Promise<unknown> =>
      client.send(payment(from, to)).then(() => untilApproved(peer, target, IDLE_POLL_MS));
    samples.push(await millisecondsOf(submit));
    await approvedOnAll(peers, target);
  }
  return samples;
}

/** Returns the highest rate that it reached with any tuning. */
export async function measureOther(
  program: OtherProgram,
  peers: number,
  load: Load,
  options: OtherOptions & { readonly scale: number },
): Promise<number> {
  const { scale } = options;
  const withBank = <T>(tuning: Tuning, accounts: number, work: (bank: Bank) => Promise<T>): Promise<T> =>
    withNetwork(startOther(program, peers, tuning), async (network: Network) =>
      work(await openBank(network, accounts, OPENINGS_PER_TRANSACTION)),
    );
  const rateWith = (label: string, tuning: Tuning, seconds: number): Promise<number> => {
    const inFlight = options.otherInFlight ?? Math.max(LEAST_IN_FLIGHT, BLOCKS_IN_FLIGHT * tuning.blockSize);
    report(label, `${describeTuning(tuning)}, ${inFlight} in flight`);
    return withBank(tuning, FEW_ACCOUNTS, (bank) => throughput(bank, { ...load, inFlight }, tuning, seconds, scale));
  };

  heading(`The other irohad, ${describePeers(peers)}`);
  report("Settings", `--other-commit-time ${options.otherCommitTime} --other-sync-period ${options.otherSyncPeriod}`);
  const tunings = tuningsOf(options);
  let best = { tuning: tunings[0] as Tuning, rate: 0 };
  for (const tuning of tunings.length > 1 ? tunings : []) {
    const rate = await rateWith("Trial", tuning, TRIAL_SECONDS).catch((error: unknown) => {
      report("", `failed: ${reasonOf(error).split("\n")[0]}`);
      return 0;
    });
    if (rate > best.rate) best = { tuning, rate };
  }
  const rate = await rateWith(`Through ${load.route.name}`, best.tuning, SECONDS);

  const eager = { ...best.tuning, ...EAGER };
  const samples = await withBank(eager, 2, (bank) => idleLatencies(bank, eager, scaled(IDLE_SAMPLES, scale)));
  report("One transfer on an idle network", `median ${median(samples).toFixed(1)} ms, with ${describeTuning(eager)}`);
  return Math.max(rate, best.rate);
}
