// Throughput and latency of single transfers on four peers. docs/performance.md gives the method.
import { availableParallelism } from "node:os";
import { setTimeout as pause } from "node:timers/promises";
import { startNetwork, type TestNetwork, type TestPeer } from "../testing/index.js";
import {
  approvedOnAll,
  assertBalanced,
  clientOf,
  type Holder,
  holder,
  inFlightLimit,
  openAccounts,
  payment,
  signPayments,
} from "./bank.js";
import { post, sendAll } from "./http.js";
import { describeMachine, judge, millisecondsOf, percentile, report, verificationsPerSecond } from "./measure.js";

const PEERS = 4;
const ACCOUNTS = 1000;
const WARM_UP = 30_000;
const PARTS = 4;
const PART = 20_000;
const CONNECTIONS_PER_PEER = 2;
const PIPELINE = 64;
const IN_FLIGHT = 3072;
const LATENCY_SAMPLES = 200;
const IDLE_MS = 30;

/** From the first POST until every peer has committed the last transaction. */
async function secondsToCommit(network: TestNetwork, requests: readonly Buffer[]): Promise<number> {
  const before = (await network.client.status()).txs_approved;
  const urls = network.peers.map(({ url }) => url);
  const turn = await inFlightLimit(network.client, IN_FLIGHT);
  const elapsed = await millisecondsOf(async () => {
    await sendAll(urls, requests, { connections: CONNECTIONS_PER_PEER, pipeline: PIPELINE, turn });
    await approvedOnAll(network.peers, before + BigInt(requests.length));
  });
  return elapsed / 1000;
}

/** A shared machine's speed drifts, so the ceiling is sampled before and after each part of the load. */
async function throughput(
  network: TestNetwork,
  holders: readonly Holder[],
): Promise<{ rate: number; ceiling: number }> {
  const sign = (count: number): Buffer[] =>
    signPayments(network.chain, holders, count).map((body) => post("/transaction", body));
  const parts = Array.from({ length: PARTS }, () => sign(PART));
  await secondsToCommit(network, sign(WARM_UP));
  const samples = [verificationsPerSecond()];
  let seconds = 0;
  for (const requests of parts) {
    seconds += await secondsToCommit(network, requests);
    samples.push(verificationsPerSecond());
  }
  const verifications = samples.reduce((sum, sample) => sum + sample) / samples.length;
  const range = `${Math.min(...samples).toFixed(0)} to ${Math.max(...samples).toFixed(0)}`;
  report("Ed25519 verifications a second, one core", `${verifications.toFixed(0)} (from ${range})`);
  return { rate: (PARTS * PART) / seconds, ceiling: (availableParallelism() * verifications) / PEERS };
}

/** Each from the SDK's `submit`, signing included, to its receipt, through these peers in turn. */
async function idleLatencies(peers: readonly TestPeer[], from: Holder, to: Holder): Promise<number[]> {
  const clients = peers.map((peer) => clientOf(peer, from));
  const samples: number[] = [];
  while (samples.length < LATENCY_SAMPLES) {
    for (const client of clients) {
      await pause(IDLE_MS);
      samples.push(await millisecondsOf(() => client.submit(payment(from, to))));
    }
  }
  return samples;
}

function summarise(samples: readonly number[]): string {
  return `median ${percentile(samples, 0.5).toFixed(1)} ms, 99th percentile ${percentile(samples, 0.99).toFixed(1)} ms`;
}

report("Machine", describeMachine());

const holders = Array.from({ length: ACCOUNTS }, (_, index) => holder(index));
const [payer, payee] = holders as [Holder, Holder];
const network = await startNetwork({ peers: PEERS });
try {
  await openAccounts(network, holders);
  const { rate, ceiling } = await throughput(network, holders);
  report(`Signature ceiling for ${PEERS} peers`, `${ceiling.toFixed(0)} tx/s`);
  report("Committed transfers", `${rate.toFixed(0)} tx/s, ${((100 * rate) / ceiling).toFixed(1)}% of the ceiling`);
  const healthy = await idleLatencies(network.peers, payer, payee);
  report("One transfer on an idle network", summarise(healthy));

  await network.peers.at(-1)?.stop("SIGKILL");
  const degraded = await idleLatencies(network.peers.slice(0, -1), payer, payee);
  report("The same with one peer dead", summarise(degraded));
  await assertBalanced(network, holders);

  const timeoutMs = Number((await network.client.find.parameters()).sumeragi.commit_time_ms);
  console.log();
  judge("throughput is at least 25% of the ceiling", rate >= ceiling / 4);
  judge("median latency is under 100 ms", percentile(healthy, 0.5) < 100);
  judge("a dead peer at most doubles the median", percentile(degraded, 0.5) <= 2 * percentile(healthy, 0.5));
  judge(
    `a dead peer keeps the 99th percentile under one timeout, ${timeoutMs} ms`,
    percentile(degraded, 0.99) < timeoutMs,
  );
} finally {
  await network.stop();
}
