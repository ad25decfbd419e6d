import { Message } from "../../peer/node/messages.js";

const RECONNECT_MS = [20, 400];

const decoded = new WeakMap();

/** A broadcast is decoded once. */
export function readMessage(bytes) {
  try {
    if (!decoded.has(bytes)) decoded.set(bytes, Message.decode(bytes, { trusted: true }));
  } catch {
    decoded.set(bytes, { kind: "Junk", value: bytes.length });
  }
  return decoded.get(bytes);
}

const directed = (from, to) => `${from.name}>${to.name}`;

/** Links between simulated peers. Unlike TCP it may lose, repeat and reorder messages on a link that is up. */
export class SimulatedNetwork {
  /** `slow` is the share of messages that take up to `slowMs` longer, and so are overtaken. */
  weather = { delayMs: [1, 1], loss: 0, duplication: 0, slow: 0, slowMs: 0 };
  /** Links between these peers are sound, whatever the weather and the partitions. */
  healed = new Set();
  /** Scenario scripts drop the messages for which this is true. */
  drops = () => false;
  /** All that these peers send is held up until the given time. */
  heldUntil = new Map();
  #simulation;
  #links = new Set();
  #connecting = new Set();
  /** Directions in which messages vanish while the link seems up. */
  #deaf = new Set();
  /** Directions in which no link can be made. */
  #cut = new Set();

  constructor(simulation) {
    this.#simulation = simulation;
  }

  /** Nothing gets from the first group to the second. */
  mute(senders, receivers) {
    for (const from of senders) for (const to of receivers) this.#deaf.add(directed(from, to));
  }

  /** The links between the groups close. */
  cut(left, right) {
    for (const a of left) for (const b of right) this.#cut.add(directed(a, b)).add(directed(b, a));
    this.refresh();
  }

  mend() {
    this.#deaf.clear();
    this.#cut.clear();
    this.refresh();
  }

  isConnected(peer, key) {
    return this.#holders(key).some((other) => this.#links.has(directed(peer, other)));
  }

  send(from, key, bytes) {
    for (const to of this.#holders(key)) {
      if (!this.#links.has(directed(from, to))) continue;
      for (const sent of from.tamper?.(to, bytes) ?? [bytes]) this.#transmit(from, to, sent);
    }
  }

  disconnect(peer, key, reason) {
    for (const other of this.#holders(key)) {
      this.#simulation.checker.disconnected(peer, other, reason);
      this.#close(peer, other);
    }
    this.refresh();
  }

  dropLinks(peer) {
    for (const other of this.#simulation.peers) this.#close(peer, other);
  }

  /** Opens and closes links as the real network would. */
  refresh() {
    const { peers, scheduler, random } = this.#simulation;
    for (const [index, a] of peers.entries()) {
      for (const b of peers.slice(index + 1)) {
        const name = directed(a, b);
        if (!this.#mayLink(a, b)) this.#close(a, b);
        else if (!this.#links.has(name) && !this.#connecting.has(name)) {
          this.#connecting.add(name);
          scheduler.after(random.between(...RECONNECT_MS), () => this.#open(a, b));
        }
      }
    }
  }

  #holders(key) {
    return this.#simulation.peers.filter((peer) => peer.key === key);
  }

  #isHealed(a, b) {
    return this.healed.has(a) && this.healed.has(b);
  }

  // Every peer is configured with every other's address.
  #mayLink(a, b) {
    const admits = (peer, other) =>
      peer.height === 0 || other.height > peer.height || peer.replica.chain.peers.includes(other.key);
    const reachable = !this.#cut.has(directed(a, b)) || this.#isHealed(a, b);
    return a.up && b.up && a.key !== b.key && reachable && admits(a, b) && admits(b, a);
  }

  #open(a, b) {
    this.#connecting.delete(directed(a, b));
    if (!this.#mayLink(a, b)) return;
    this.#links.add(directed(a, b)).add(directed(b, a));
    a.replica.linkUp(b.key);
    if (this.#links.has(directed(b, a))) b.replica.linkUp(a.key);
  }

  #close(a, b) {
    if (!this.#links.delete(directed(a, b))) return;
    this.#links.delete(directed(b, a));
    for (const [peer, other] of [
      [a, b],
      [b, a],
    ]) {
      const { replica } = peer;
      queueMicrotask(
        () => peer.replica === replica && !this.isConnected(peer, other.key) && replica?.linkDown(other.key),
      );
    }
  }

  #transmit(from, to, bytes) {
    const { scheduler, random, checker } = this.#simulation;
    const healed = this.#isHealed(from, to);
    const { delayMs, loss, duplication, slow, slowMs } = this.weather;
    checker.sent(from, bytes);
    if (!healed && (this.#deaf.has(directed(from, to)) || random.chance(loss) || this.drops(from, to, bytes))) return;
    const receiver = to.replica;
    for (let copies = random.chance(duplication) ? 2 : 1; copies > 0; copies--) {
      const lateMs = !healed && random.chance(slow) ? random.between(0, slowMs) : 0;
      const heldMs = healed ? 0 : Math.max(0, (this.heldUntil.get(from) ?? 0) - scheduler.nowMs);
      // What is on the wire still arrives if its sender has crashed meanwhile.
      scheduler.after(random.between(...delayMs) + lateMs + heldMs, () => {
        if (to.replica !== receiver || to.hears?.(from, bytes) === false) return;
        if (this.#simulation.tracing) this.#simulation.note(`${directed(from, to)} ${describe(bytes)}`);
        receiver.receive(from.key, bytes);
      });
    }
  }
}

function describe(bytes) {
  const { kind, value } = readMessage(bytes);
  if (typeof value === "number") return `${kind} ${value}`;
  if (Array.isArray(value)) return `${kind} x${value.length}`;
  const votes = (value.votes ?? []).map(
    (vote) => `${vote.voter}:${vote.kind}/${vote.round}=${vote.commitment?.slice(0, 4)}`,
  );
  return [kind, `h${value.height}`, value.round ?? [], votes].flat().join(" ");
}
