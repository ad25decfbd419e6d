import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as pause } from "node:timers/promises";
import { KeyPair, SocketAddr } from "hifumi/data-model";
import { onTestFinished, vi } from "vitest";
import { reservePorts } from "../../kagami/localnet/ports.js";
import { Channel } from "../../peer/network/channel.js";
import { Control, decodeControl, greet, signHello } from "../../peer/network/handshake.js";
import { Network } from "../../peer/network/network.js";

const SHARED = { chain: "c", genesisKey: KeyPair.fromSeed("genesis").publicKey, idleTimeoutMs: 60_000 };
const TIP = { height: 1, genesisHash: "11".repeat(32) };

/** Unlike `expect.poll`, this does not move a fake clock. */
export async function until(condition) {
  const deadline = Date.now() + 60_000;
  while (!condition()) {
    if (Date.now() > deadline) throw new Error(`This never became true: ${condition}`);
    await pause(2);
  }
}

export function fakeClock(...toFake) {
  vi.useFakeTimers({ toFake });
  onTestFinished(() => void vi.useRealTimers());
}

/** Keys with reserved loopback ports, all of them registered. Nothing runs yet. */
export async function registered(count) {
  const { endpoints, release } = await reservePorts(count);
  onTestFinished(release);
  const members = [];
  return endpoints.map(({ p2p: { port } }, index) => {
    const keyPair = KeyPair.fromSeed(`peer${index}`);
    members.push(keyPair.publicKey);
    return { id: keyPair.publicKey, keyPair, port, address: SocketAddr.parse(`127.0.0.1:${port}`), members };
  });
}

/** A listening network that records what it tells its user and its log. */
export async function listening(peer, knows = [], { tip = TIP, members = peer.members, ...options } = {}) {
  const node = { ...peer, logs: [], debug: [], received: [], events: [], onReceive: () => undefined };
  const write = (level) => (fields, message) =>
    (level === "debug" ? node.debug : node.logs).push({ level, message, ...fields });
  const log = Object.fromEntries(["debug", "info", "warn", "error"].map((level) => [level, write(level)]));
  const network = new Network({
    ...SHARED,
    ...peer,
    publicAddress: peer.address,
    trustedPeers: knows,
    log,
    ...options,
  });
  onTestFinished(() => network.close());
  await network.listen();
  const user = {
    tip: () => tip,
    members: () => members,
    heightOf: () => undefined,
    linkUp: (id) => node.events.push(["up", id]),
    linkDown: (id) => node.events.push(["down", id]),
    receive(from, bytes) {
      node.received.push({ from, bytes });
      node.onReceive(from, bytes);
    },
  };
  return Object.assign(node, { network, start: () => network.start(user) });
}

export async function running(...settings) {
  const node = await listening(...settings);
  node.start();
  return node;
}

export function linked(...nodes) {
  return until(() => nodes.every((a) => nodes.every((b) => a === b || a.network.isConnected(b.id))));
}

/** Two linked peers, of which the second dialled. */
export async function pair(first, second) {
  const [a, b] = await registered(2);
  const nodes = [await running(a, [], first), await running(b, [a], second)];
  await linked(...nodes);
  return nodes;
}

export async function rawSocket({ port }) {
  const socket = connect(port, "127.0.0.1").on("error", () => undefined);
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  return socket;
}

/** A caller that has finished the encryption handshake, and does only what the test says from there. */
export async function caller(target) {
  const socket = await rawSocket(target);
  const self = { socket, heard: [], closed: false };
  const session = await new Promise((open) => {
    self.channel = new Channel(socket, true, {
      open,
      message: (bytes, control) => self.heard.push(control ? decodeControl(bytes) : bytes),
      close() {
        self.closed = true;
        open(undefined);
      },
    });
  });
  self.channel.trust();
  const send = (control) => self.channel.send(Control.encode(control), true);
  const hello = ({ keyPair, address }, proof = {}) => {
    const greeting = greet({ ...SHARED, keyPair, publicAddress: address }, 1n, TIP);
    const { signer = keyPair, initiator = true } = proof;
    return Control.Hello(signHello(greeting, signer, proof.session ?? session, initiator));
  };
  return Object.assign(self, { send, hello });
}

/** A caller that has gone on to prove `peer`'s key. Its link is up, unless it is `closed`. */
export async function posingAs(peer, target) {
  const self = await caller(target);
  if (!self.closed) self.send(self.hello(peer));
  await until(() => self.closed || self.heard.length > 0);
  self.send(Control.Welcome);
  await until(() => self.closed || self.heard.length > 1);
  return self;
}

export const openSockets = () => process.getActiveResourcesInfo().filter((kind) => kind === "TCPSocketWrap").length;
