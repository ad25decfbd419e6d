// Closes two networks that have a link, a dead peer, an endless lookup and a silent caller. Prints what stays open.
import { once } from "node:events";
import { connect } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import { KeyPair, SocketAddr } from "../../dist/data-model/index.js";
import { Network } from "../../dist/peer/network/network.js";

const ports = process.argv.slice(2);
const peers = [...ports.map((port) => `127.0.0.1:${port}`), "peer.invalid:1"].map((address) => {
  const keyPair = KeyPair.fromSeed(address);
  return { id: keyPair.publicKey, keyPair, address: SocketAddr.parse(address) };
});
const ignore = () => undefined;
const shared = { chain: "c", genesisKey: peers[0].id, idleTimeoutMs: 60_000, trustedPeers: peers };
const stubs = { log: { debug: ignore, info: ignore, warn: ignore }, lookup: () => new Promise(ignore) };
const networks = peers
  .slice(0, 2)
  .map((peer) => new Network({ ...shared, ...stubs, ...peer, publicAddress: peer.address }));

await Promise.all(networks.map((network) => network.listen()));
const user = { tip: () => ({ height: 0, genesisHash: null }), members: () => [], heightOf: ignore, linkDown: ignore };
const links = networks.map((network) => new Promise((linkUp) => network.start({ ...user, linkUp })));
const silent = connect(Number(ports[0]), "127.0.0.1").on("error", ignore).resume();
await Promise.all([once(silent, "connect"), ...links]);
await Promise.all([new Promise((closed) => silent.on("close", closed)), ...networks.map((network) => network.close())]);
await nextTurn();
await nextTurn();
console.log(JSON.stringify(process.getActiveResourcesInfo().filter((kind) => /TCP|Timeout|Connect/.test(kind))));
