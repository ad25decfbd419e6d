// One random run: a storm of faults, in which only safety is demanded, and then a healed quorum, which must make progress.
import { register, unregister } from "../../client/index.js";
import { KeyPair } from "../../data-model/index.js";
import { corrupt, STRATEGIES } from "./byzantine.js";
import { quorumSize } from "./checker.js";
import { Random } from "./random.js";
import { Simulation, USERS } from "./simulation.js";

const MIN_PEERS = 4;
const MAX_PEERS = 10;
const RECOVERY_MS = 90_000;

const CROWD = Array.from({ length: 17 }, (_, index) => KeyPair.fromSeed(`crowd ${index}`).publicKey);

const tolerance = (peerCount) => peerCount - quorumSize(peerCount);

function setUp(seed, trace) {
  const dice = new Random(~seed);
  const peers = dice.pick([4, 4, 4, 4, 4, 5, 5, 6, 7, 7, 8, 9, 10]);
  const spare = peers < MAX_PEERS && dice.chance(0.35) ? 1 : 0;
  const sumeragi = { block_time_ms: dice.pick([0n, 300n, 2000n]), commit_time_ms: dice.pick([0n, 500n, 1000n]) };
  const simulation = new Simulation({ seed, peers, spare, sumeragi, trace });
  simulation.network.weather = {
    delayMs: dice.pick([
      [1, 2],
      [1, 30],
      [20, 150],
      [1, 400],
    ]),
    loss: dice.pick([0, 0, 0.02, 0.1, 0.25]),
    duplication: dice.pick([0, 0.05]),
    slow: dice.pick([0, 0.05, 0.2]),
    slowMs: dice.pick([300, 2000]),
  };
  const skewMs = dice.pick([0, 200, 1500]);
  for (const peer of simulation.peers) {
    peer.skewMs = dice.between(-skewMs, skewMs);
    peer.diskMs = dice.pick([
      [0, 2],
      [1, 20],
      [10, 200],
    ]);
    peer.hasGenesis = dice.chance(0.7);
  }
  const byzantine = dice.shuffled(simulation.peers.slice(0, peers)).slice(0, dice.between(0, tolerance(peers) + 1));
  for (const peer of byzantine.slice(0, tolerance(peers)))
    corrupt(simulation, peer, dice.pick(Object.keys(STRATEGIES)));
  for (const peer of simulation.peers) peer.start();
  return simulation;
}

/** The faults of a storm. Together they never make more peers faulty than the protocol tolerates. */
class Storm {
  #simulation;
  /** The fewest peers that the network has had or may come to have. */
  #smallest;

  constructor(simulation) {
    this.#simulation = simulation;
    this.#smallest = simulation.members.length;
  }

  get #faulty() {
    const { peers, checker } = this.#simulation;
    return new Set(peers.filter((peer) => !peer.honest || checker.isAmnesic(peer)).map(({ key }) => key));
  }

  submit(transaction = undefined) {
    const { random, peers } = this.#simulation;
    const options = { ttlMs: random.pick([null, null, 300, 3000]), aheadMs: random.pick([0, 0, 0, 700]) };
    const chosen = transaction ?? this.#simulation.payment(random.pick(USERS), options);
    // As a client that retries at another peer would.
    for (let tries = random.between(1, 2); tries > 0; tries--) random.pick(peers).replica?.submit(chosen);
  }

  crash(peer = this.#simulation.random.pick(this.#simulation.peers)) {
    const { random, scheduler } = this.#simulation;
    peer.crash();
    const downMs = random.pick([0, 10, 300, 3000, null]);
    if (downMs !== null) scheduler.after(downMs, () => peer.start());
  }

  crashAll() {
    for (const peer of this.#simulation.peers) this.crash(peer);
  }

  /** The moment at which a vote that was not on disk would be forgotten. */
  crashAfterSigning() {
    const simulation = this.#simulation;
    simulation.onSigned = (peer) => {
      if (!simulation.random.chance(0.3)) return;
      simulation.onSigned = undefined;
      simulation.scheduler.after(0, () => this.crash(peer));
    };
  }

  restartAll() {
    for (const peer of this.#simulation.peers) peer.start();
  }

  wipe() {
    const { random, peers, scheduler } = this.#simulation;
    const peer = random.pick(peers.filter(({ honest }) => honest));
    if (this.#faulty.add(peer.key).size > tolerance(this.#smallest)) return;
    peer.wipe();
    scheduler.after(random.between(0, 1000), () => peer.start());
  }

  partition() {
    const { random, peers, network } = this.#simulation;
    const shuffled = random.shuffled(peers);
    const left = shuffled.splice(0, random.between(1, peers.length - 1));
    const kind = random.pick(["cut", "silent", "one-way"]);
    this.#simulation.note(`${kind} partition of ${left.map(({ name }) => name)}`);
    if (kind === "cut") network.cut(left, shuffled);
    else network.mute(left, shuffled);
    if (kind === "silent") network.mute(shuffled, left);
  }

  /** Long enough for the others to move on by several rounds. */
  holdUp() {
    const { random, peers, network, scheduler } = this.#simulation;
    network.heldUntil.set(random.pick(peers), scheduler.nowMs + random.between(500, 6000));
  }

  /** A transaction with so many keys that it is checked off the main thread. */
  submitSlow() {
    this.submit(this.#simulation.sign(USERS[2], CROWD.map(register.peer)));
  }

  mend() {
    this.#simulation.note("partitions mend");
    this.#simulation.network.mend();
  }

  shiftClock() {
    const { random, peers } = this.#simulation;
    random.pick(peers).skewMs = random.between(-1500, 1500);
  }

  changeMembers() {
    const { random, peers, members } = this.#simulation;
    const outsiders = peers.filter(({ key }) => !members.includes(key));
    if (outsiders.length > 0 && random.chance(0.7)) {
      this.submit(this.#simulation.sign(USERS[0], register.peer(random.pick(outsiders).key)));
    } else if (this.#smallest > MIN_PEERS && this.#faulty.size <= tolerance(this.#smallest - 1)) {
      this.#smallest--;
      this.submit(this.#simulation.sign(USERS[0], unregister.peer(random.pick(members))));
    }
  }
}

const WEIGHTS = {
  submit: 12,
  crash: 3,
  crashAll: 1,
  crashAfterSigning: 3,
  restartAll: 2,
  wipe: 1,
  partition: 2,
  holdUp: 2,
  submitSlow: 1,
  mend: 3,
  shiftClock: 1,
  changeMembers: 3,
};

async function blow(simulation) {
  const { random } = simulation;
  const storm = new Storm(simulation);
  // Each run leaves some kinds of fault out, so that the others get further.
  const kinds = Object.entries(WEIGHTS).filter(([kind]) => kind === "submit" || random.chance(0.7));
  const deck = kinds.flatMap(([kind, weight]) => Array(weight).fill(kind));
  await simulation.run(random.between(0, 1000));
  for (let events = random.between(8, 24); events > 0; events--) {
    storm[random.pick(deck)]();
    await simulation.run(random.pick([0, 20, 100, 100, 300, 300, 1000, 3000]));
  }
  simulation.onSigned = undefined;
}

/** Heals just enough honest peers for a quorum at each height that they still have to decide. */
function healQuorum(simulation, order) {
  const { network, checker } = simulation;
  const { healed } = network;
  const reached = Math.max(0, ...[...healed].map(({ height }) => height));
  for (const { peers: members } of checker.blocks.slice(reached).toReversed()) {
    const candidates = order.filter(({ key }) => members.includes(key));
    for (const peer of candidates) {
      if (candidates.filter((other) => healed.has(other)).length >= quorumSize(members.length)) break;
      if (healed.size === 0 && !peer.hasGenesis) peer.crash();
      peer.hasGenesis ||= healed.size === 0;
      healed.add(peer);
      simulation.note(`${peer.name} is healed`);
    }
  }
  for (const peer of healed) peer.start();
  network.refresh();
  return [...healed].filter(({ key }) => simulation.members.includes(key));
}

async function demandProgress(simulation) {
  const { random, checker, scheduler } = simulation;
  const order = random.shuffled(simulation.peers.filter(({ honest }) => honest));
  const deadlineMs = scheduler.nowMs + RECOVERY_MS;
  const startMs = scheduler.nowMs;
  // Two in turn, so that the second cannot ride on a block from before the healing.
  for (const transaction of [simulation.payment(), simulation.payment()]) {
    for (let done = false; !done; ) {
      if (scheduler.nowMs > deadlineMs) checker.fail("A healed quorum made no progress");
      const quorum = healQuorum(simulation, order);
      quorum[0].replica.submit(transaction);
      done = await simulation.run(1000, () => simulation.hasCommitted(quorum, transaction));
    }
  }
  return scheduler.nowMs - startMs;
}

function compareWorlds(simulation) {
  const worlds = new Map();
  for (const peer of simulation.peers.filter(({ honest, height }) => honest && height > 0)) {
    const world = simulation.worldOf(peer);
    if ((worlds.get(peer.height) ?? world) !== world) simulation.checker.fail(`${peer.name} holds another world`);
    worlds.set(peer.height, world);
  }
}

/** Throws a `Violation`. Otherwise returns what happened, which is the same each time for one seed. */
export async function runSeed(seed, trace = undefined) {
  const simulation = setUp(seed, trace);
  await blow(simulation);
  const recoveryMs = await demandProgress(simulation);
  compareWorlds(simulation);
  await simulation.run(0);
  const { scheduler, checker } = simulation;
  const sizes = new Set(checker.blocks.map(({ peers }) => peers.length));
  return {
    steps: scheduler.steps,
    blocks: checker.height,
    transactions: checker.final.size,
    recoveryMs,
    changedMembers: sizes.size > 1,
    lastBlock: checker.blocks.at(-1).id,
  };
}
