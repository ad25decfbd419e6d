// Four real peers under load and one fault after another. docs/faults.md describes it.
import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command, InvalidArgumentError } from "commander";
import { inspectAll } from "../../peer/store/inspect.js";
import { audit } from "./audit.js";
import { type Cluster, createCluster } from "./cluster.js";
import { availableFaults } from "./faults.js";
import { OPENING, startLoad } from "./load.js";
import { randomFrom } from "./random.js";

function positive(text: string) {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("It must be a number above zero.");
}

const { minutes, rate, seed } = new Command("npm run chaos --")
  .option("--minutes <number>", "how long faults go on", positive, 10)
  .option("--rate <number>", "transfers a second", positive, 50)
  .option("--seed <text>", "decides the faults, their victims and their lengths", randomUUID().slice(0, 8))
  .parse()
  .opts();

const secondsSince = (startMs: number) => ((Date.now() - startMs) / 1000).toFixed(1);

async function highest(cluster: Cluster) {
  return Math.max(...(await cluster.statuses()).map((status) => Number(status?.blocks ?? 0)));
}

// A wiped peer counts as faulty until a block that was begun after its return, so the next fault waits for two.
async function recover(cluster: Cluster) {
  const everyPeer = (goal, test) => cluster.until(goal, async () => (await cluster.statuses()).every(test));
  await everyPeer("every peer saw the others", (status) => status?.peers === 3n);
  const goal = (await highest(cluster)) + 2;
  await everyPeer(`every peer had block ${goal}`, (status) => status?.blocks >= goal);
  return goal;
}

async function inflict(cluster: Cluster, dir: string) {
  const random = randomFrom(`${seed}/faults`);
  const faults = Object.entries(availableFaults(dir));
  const began = Date.now();
  let count = 0;
  // In rounds, so that a short run meets every kind too.
  for (let round = []; Date.now() - began < minutes * 60_000; count++) {
    if (round.length === 0) round = random.shuffled(faults);
    const [name, fault] = round.pop();
    const [members, holdMs] = [random.shuffled(cluster.members), random.below(8000)];
    await cluster.pause(random.below(2000));
    const struck = Date.now();
    process.stdout.write(`${secondsSince(began).padStart(6)} s  ${name.padEnd(15)}  ${members[0].peer.name}  `);
    await fault(cluster, members, () => cluster.pause(holdMs));
    const [lasted, healed] = [secondsSince(struck), Date.now()];
    const height = await recover(cluster);
    console.log(`lasted ${lasted.padStart(4)} s, all at block ${height} after ${secondsSince(healed)} s`);
  }
  return count;
}

async function exercise(cluster: Cluster, dir: string, run: AbortController) {
  for (const member of cluster.members) member.start();
  const { payments, tally, stop } = startLoad(cluster, rate, randomFrom(`${seed}/load`), run);
  const faults = await recover(cluster)
    .then(() => inflict(cluster, dir))
    .finally(stop);
  await cluster.until("every transfer was final", () => tally.unsettled === 0);
  const blocks = await audit(cluster, payments);
  await Promise.all(cluster.members.map((member) => member.stop("SIGTERM")));
  for (const { store } of cluster.members) inspectAll(store);
  const rejected = payments.filter(({ height }) => height === undefined).length;
  console.log(`${faults} faults, ${blocks} blocks, ${payments.length} transfers (${rejected} of them rejected),`);
  console.log(`${tally.resent} sent again. Each is on every peer exactly once, and the balances add up.`);
}

const run = new AbortController();
setMaxListeners(0, run.signal);
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => run.abort(new Error(`Stopped by ${signal}`)));
const dir = mkdtempSync(join(tmpdir(), "hifumi-chaos-"));
console.log(`--minutes ${minutes} --rate ${rate} --seed ${seed}`);
const cluster = await createCluster(dir, { instructions: () => OPENING }, run);
try {
  await exercise(cluster, dir, run);
  rmSync(dir, { recursive: true });
} catch (error) {
  run.abort(error);
  console.error(`\nFAILED: ${run.signal.reason.message}\nThe logs and stores are in ${dir}`);
  process.exitCode = 1;
} finally {
  await cluster.close();
}
