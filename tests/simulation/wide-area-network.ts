import { readMessage } from "./network.js";

/** Assumed one-way delays in ms between five regions: America's east and west, Europe, East Asia and Australia. */
const DELAYS_MS = [
  [1, 35, 40, 80, 100],
  [35, 1, 70, 55, 70],
  [40, 70, 1, 115, 140],
  [80, 55, 115, 1, 55],
  [100, 70, 140, 55, 1],
];
/** A message takes up to this share longer. */
const JITTER = 0.1;
/** Each peer sends at 1 Gbit/s, to all others together. */
const BYTES_PER_MS = 125_000;

/** Sound links between peers that take the regions in turn. As over TCP, nothing is lost or overtaken. */
export class WideAreaNetwork {
  /** By kind of message. */
  traffic = new Map();
  #simulation;
  #places;

  constructor(simulation) {
    this.#simulation = simulation;
    const place = (peer, index) => ({ peer, region: index % DELAYS_MS.length, busyUntilMs: 0, arrivals: new Map() });
    this.#places = new Map(simulation.peers.map((peer, index) => [peer.key, place(peer, index)]));
  }

  /** For peers that have started. */
  linkAll() {
    const { peers } = this.#simulation;
    for (const peer of peers) for (const other of peers) if (other !== peer) peer.replica.linkUp(other.key);
  }

  isConnected(peer, key) {
    return key !== peer.key;
  }

  refresh() {}

  disconnect(peer, key, reason) {
    this.#simulation.checker.disconnected(peer, this.#places.get(key).peer, reason);
  }

  send(sender, key, bytes) {
    const { scheduler, random, checker } = this.#simulation;
    const [from, to] = [this.#places.get(sender.key), this.#places.get(key)];
    if (from === to) return;
    checker.sent(sender, bytes);
    this.#count(bytes);
    from.busyUntilMs = Math.max(from.busyUntilMs, scheduler.elapsedMs) + bytes.length / BYTES_PER_MS;
    const delayMs = DELAYS_MS[from.region][to.region] * (1 + JITTER * random.next());
    const arrivalMs = Math.max(Math.round(from.busyUntilMs + delayMs), from.arrivals.get(to) ?? 0);
    from.arrivals.set(to, arrivalMs);
    scheduler.after(arrivalMs - scheduler.elapsedMs, () => to.peer.replica.receive(sender.key, bytes));
  }

  #count(bytes) {
    const { kind } = readMessage(bytes);
    if (!this.traffic.has(kind)) this.traffic.set(kind, { messages: 0, bytes: 0 });
    const total = this.traffic.get(kind);
    total.messages++;
    total.bytes += bytes.length;
  }
}
