import { Replica } from "../../peer/node/replica.js";
import { Store } from "../../peer/store/store.js";
import { runChecks } from "../../peer/verify/checks.js";
import { Verifier } from "../../peer/verify/verifier.js";
import { Disk } from "./disk.js";

const LEVELS = ["trace", "debug", "info", "warn", "error"];

/** The production replica, store and ledger on a simulated machine. */
export class SimulatedPeer {
  /** Absent while the peer is down. */
  replica;
  env;
  /** Set on a Byzantine peer: turns each outgoing message into those that are really sent. */
  tamper;
  /** Runs each time the peer starts. */
  onStart;
  skewMs = 0;
  diskMs = [0, 2];
  hasGenesis = true;
  /** The code that it holds when it next starts. */
  modules = [];
  /** What it logged at `info` and above. */
  logged = [];
  #simulation;

  constructor(simulation, name, keyPair) {
    this.#simulation = simulation;
    this.name = name;
    this.keyPair = keyPair;
    this.key = keyPair.publicKey;
    this.honest = true;
    this.disk = this.#newDisk();
  }

  get up() {
    return this.replica !== undefined;
  }

  get height() {
    return this.replica?.chain.height ?? 0;
  }

  start() {
    if (this.up) return;
    const simulation = this.#simulation;
    const { checker, network, genesis, settings } = simulation;
    this.env = this.#environment({ ...settings, keyPair: this.keyPair });
    this.replica = new Replica(this.env);
    checker.watch(this);
    this.replica.commitListeners.add(() => network.refresh());
    this.onStart?.();
    this.replica.start(this.hasGenesis ? genesis : undefined).then(() => network.refresh(), this.env.halt);
    simulation.note(`${this.name} starts at height ${this.height}`);
  }

  /** As by a power cut. */
  crash() {
    if (!this.up) return;
    this.#simulation.note(`${this.name} crashes`);
    void this.replica.stop();
    this.replica = undefined;
    this.env = undefined;
    this.disk.crash(this.#simulation.random.pick([0, 0, 1, 2]));
    this.#simulation.network.dropLinks(this);
  }

  wipe() {
    this.crash();
    this.#simulation.note(`${this.name} loses its disk`);
    this.disk = this.#newDisk();
    this.#simulation.checker.wiped(this);
  }

  #newDisk() {
    return new Disk(this.#simulation.scheduler, () => this.#simulation.random.between(...this.diskMs));
  }

  #environment(settings) {
    const { scheduler, network, checker, random } = this.#simulation;
    // Whatever a crashed process had under way must have no effect.
    const alive = () => this.env === env;
    const after = (delayMs, task) => scheduler.after(delayMs, () => alive() && task());
    const never = new Promise(() => undefined);
    const { disk } = this;
    const engine = { view: () => disk.view(), write: (writes) => (alive() ? disk.write(writes) : never) };
    const slowLane = {
      run: (checks) => new Promise((done) => after(random.between(1, 20), () => done(runChecks(checks)))),
    };
    const log = Object.fromEntries(LEVELS.map((level) => [level, (fields, text) => this.#log(level, fields, text)]));
    const env = {
      settings,
      clock: { now: () => scheduler.nowMs + this.skewMs, after },
      links: {
        isConnected: (key) => network.isConnected(this, key),
        send: (key, bytes) => alive() && network.send(this, key, bytes),
        backlog: () => 0,
        disconnect: (key, reason) => alive() && network.disconnect(this, key, reason),
      },
      store: new Store(engine, { chain: settings.chain, genesisKey: settings.genesisKey }, this.name),
      modules: this.modules,
      verifier: new Verifier(slowLane),
      log: () => log,
      halt: (error) => alive() && checker.halted(this, error),
    };
    return env;
  }

  #log(level, fields, text) {
    if (LEVELS.indexOf(level) >= LEVELS.indexOf("info")) this.logged.push({ level, text, ...fields });
    if (this.#simulation.tracing) this.#simulation.note(`${this.name} ${level}: ${text} ${JSON.stringify(fields)}`);
  }
}
