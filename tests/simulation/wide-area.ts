import { transfer } from "../../client/index.js";
import { Simulation, USERS } from "./simulation.js";
import { WideAreaNetwork } from "./wide-area-network.js";

const SETTLE_MS = 5000;
const DEADLINE_MS = 60_000;
const QUEUE_CAPACITY = 65_536;

/** Sends payments at a steady rate, through each peer in turn, and measures until every peer has them all. */
export async function runWideArea({ peers, rate, seconds, seed }) {
  const net = new Simulation({ seed, peers });
  const network = new WideAreaNetwork(net);
  net.network = network;
  net.settings.queue = { ...net.settings.queue, capacity: QUEUE_CAPACITY, capacityPerUser: QUEUE_CAPACITY };
  for (const peer of net.peers) peer.start();
  await net.run(SETTLE_MS, () => net.peers.every(({ height }) => height > 0));
  network.linkAll();
  await net.run(SETTLE_MS);

  const count = Math.ceil(rate * seconds);
  const latencies = [];
  const submitted = new Map();
  let commits = 0;
  for (const peer of net.peers) {
    peer.replica.commitListeners.add(({ transactions }) => {
      commits += transactions.length;
      for (const { hash } of transactions) {
        const { via, atMs } = submitted.get(hash);
        if (via === peer) latencies.push(net.scheduler.nowMs - atMs);
      }
    });
  }
  const submit = (index) => {
    const via = net.peers[index % peers];
    const [from, to] = [USERS[index % USERS.length], USERS[(index + 1) % USERS.length]];
    const transaction = net.sign(from, transfer.asset("coin#bank", { amount: "0.01", from: from.id, to: to.id }));
    submitted.set(transaction.hash, { via, atMs: net.scheduler.nowMs });
    const refusal = via.replica.submit(transaction);
    if (refusal !== undefined) net.checker.fail(`${via.name} refused a payment: ${refusal.causes}`);
  };
  for (let index = 0; index < count; index++) net.scheduler.after((1000 * index) / rate, () => submit(index));

  const [firstHeight, startMs] = [net.checker.height, net.scheduler.nowMs];
  network.traffic.clear();
  await net.run(1000 * seconds + DEADLINE_MS, () => commits === count * peers);
  const approved = [...submitted.keys()].filter((hash) => net.checker.final.get(hash)?.startsWith("Approved")).length;
  if (commits < count * peers || approved < count) throw new Error(`Not every peer approved all ${count} payments`);
  const blocks = net.checker.height - firstHeight;
  return { latencies, blocks, elapsedMs: net.scheduler.nowMs - startMs, traffic: network.traffic };
}
