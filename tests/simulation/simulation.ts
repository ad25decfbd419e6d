import { burn, grant, mint, permission, register, transfer } from "../../client/index.js";
import {
  accountId,
  DEFAULT_PARAMETERS,
  Executable,
  KeyPair,
  signGenesis,
  signTransaction,
} from "../../data-model/index.js";
import { lookUp, storedRows } from "../../peer/ledger/world/reader.js";
import { assets, definitions } from "../../peer/ledger/world/tables.js";
import { fromSignedBlock, toBody } from "../../peer/node/block.js";
import { Checker } from "./checker.js";
import { SimulatedNetwork } from "./network.js";
import { SimulatedPeer } from "./peer.js";
import { Random } from "./random.js";
import { Scheduler } from "./scheduler.js";

const CHAIN = "simulated";
const COIN = "coin#bank";
const genesisKeys = KeyPair.fromSeed("genesis");

/** The first may manage peers. */
export const USERS = ["manager", "payer", "payee"].map((name) => {
  const keyPair = KeyPair.fromSeed(name);
  return { keyPair, id: accountId(keyPair.publicKey, "bank") };
});

const opening = [
  register.domain("bank"),
  register.assetDefinition(COIN),
  ...USERS.flatMap(({ id }) => [register.account(id), mint.asset(COIN, { amount: 100, to: id })]),
  ...["CanManagePeers", "CanSetParameters"].map((name) => grant.permission(permission[name](), { to: USERS[0].id })),
];

/** A network of production replicas on a simulated clock, network and disks, all driven by one seed. */
export class Simulation {
  scheduler = new Scheduler();
  network = new SimulatedNetwork(this);
  checker = new Checker(this);
  peers = [];
  /** Called when an honest peer's new vote or proposal leaves it. */
  onSigned;
  settings = {
    chain: CHAIN,
    genesisKey: genesisKeys.publicKey,
    queue: { capacity: 64, capacityPerUser: 64, transactionTimeToLiveMs: 86_400_000 },
    blockGossipPeriodMs: 10_000,
    transactionGossipSize: 500,
    transactionGossipPeriodMs: 1000,
  };
  #nonce = 0;

  /** `spare` peers run but are not registered. `sumeragi` overrides on-chain timings. `trace` takes a line for each event. `more` goes into genesis. */
  constructor({ seed = 1, peers = 4, spare = 0, sumeragi = {}, trace = undefined, more = [] } = {}) {
    this.random = new Random(seed);
    this.tracing = trace;
    for (let index = 0; index < peers + spare; index++) this.addPeer(`p${index}`, KeyPair.fromSeed(`peer ${index}`));
    const parameters = { ...DEFAULT_PARAMETERS, sumeragi: { ...DEFAULT_PARAMETERS.sumeragi, ...sumeragi } };
    const topology = this.peers.slice(0, peers).map(({ key }) => key);
    const genesis = { chain: CHAIN, parameters, instructions: [...opening, ...more], topology };
    this.genesis = toBody(fromSignedBlock(signGenesis(genesis, genesisKeys, BigInt(this.scheduler.nowMs))));
    this.checker.blocks[0].peers = topology;
  }

  addPeer(name, keyPair) {
    const peer = new SimulatedPeer(this, name, keyPair);
    this.peers.push(peer);
    return peer;
  }

  /** The registered peers' keys, as of the latest block that any honest peer has. */
  get members() {
    return this.checker.blocks.at(-1).peers;
  }

  /** The peer that proposes the next block in this round. */
  leader(round = 0) {
    const key = this.members[(this.checker.height + 1 + round) % this.members.length];
    return this.peers.find((peer) => peer.key === key);
  }

  note(line) {
    this.tracing?.(`${String(this.scheduler.elapsedMs).padStart(7)} ${line}`);
  }

  sign(user, instructions, { ttlMs = null, aheadMs = 0 } = {}) {
    const payload = {
      chain: CHAIN,
      authority: user.id,
      creation_time_ms: BigInt(this.scheduler.nowMs + aheadMs),
      instructions: Executable.Instructions([instructions].flat()),
      time_to_live_ms: ttlMs && BigInt(ttlMs),
      nonce: ++this.#nonce,
      metadata: new Map(),
    };
    return signTransaction(payload, user.keyPair);
  }

  /** A payment, which a large amount makes fail, or now and then a burn. */
  payment(from = USERS[1], options = undefined) {
    const { random } = this;
    const amount = random.pick([1, 2, 5, 1000]);
    const to = random.pick(USERS).id;
    const instruction = random.chance(0.1)
      ? burn.asset(COIN, { amount: 1, from: from.id })
      : transfer.asset(COIN, { amount, from: from.id, to });
    return this.sign(from, instruction, options);
  }

  /** Runs until `isDone` or until the time is up, and throws the first violation. Returns whether it was done. */
  async run(durationMs, isDone = () => false) {
    const done = await this.scheduler.run(durationMs, () => this.checker.violation !== undefined || isDone());
    if (this.checker.violation !== undefined) throw this.checker.violation;
    return done;
  }

  /** Whether each of these peers has the transaction in a block. */
  hasCommitted(peers, { hash }) {
    return this.checker.final.has(hash) && peers.every((peer) => peer.replica?.chain.contains(hash));
  }

  /** A peer's whole world as text, once its balances are seen to add up. */
  worldOf({ name, env }) {
    const rows = storedRows(env.store.state);
    const sum = [...rows.rows(assets, "")].reduce((total, [, { value }]) => total + value.mantissa, 0n);
    if (lookUp(rows, definitions, COIN).total_quantity.mantissa !== sum)
      this.checker.fail(`${name}'s balances do not add up`);
    return [...env.store.state.range("")].map(([key, value]) => key + Buffer.from(value).toString("hex")).join("\n");
  }
}
