import type { SignedTransaction, Status } from "../../data-model/index.js";
import type { Network } from "../network/network.js";
import type { Backend, Vitals } from "../torii/backend.js";
import { breathe } from "./clock.js";
import type { Clock, Environment } from "./environment.js";
import type { Meter } from "./meter.js";
import type { Replica } from "./replica.js";

function listen<L>(listeners: Set<L>, listener: L): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

// Small transactions that arrive in one turn are checked together, which is faster than one at a time.
const GATHERED_BYTES = 1024;
const GATHERED_AT_ONCE = 256;

/** Gives each caller of one turn the same promise, up to a limit, beyond which a batch waits for the turn after. */
function gatherer(clock: Clock): () => Promise<void> {
  let batch: { readonly turn: Promise<void>; size: number } | undefined;
  return () => {
    if (batch === undefined || batch.size >= GATHERED_AT_ONCE) {
      const next = { turn: batch === undefined ? breathe(clock) : batch.turn.then(() => breathe(clock)), size: 0 };
      void next.turn.then(() => {
        if (batch === next) batch = undefined;
      });
      batch = next;
    }
    batch.size++;
    return batch.turn;
  };
}

function vitalsOf({ chain, catchUp }: Replica, env: Environment, network: Network, meter: Meter): Vitals {
  const others = chain.peers.filter((peer) => peer !== env.settings.keyPair.publicKey);
  return {
    registeredPeers: chain.peers.length,
    blocksBehind: Math.max(catchUp.knownHeight - chain.height, 0),
    failedRounds: meter.failedRounds,
    submissions: meter.submissions,
    links: others.map((peer) => ({
      peer,
      up: network.isConnected(peer),
      losses: meter.lostLinks.get(peer) ?? 0,
      backlogBytes: network.backlog(peer),
      ...network.traffic(peer),
    })),
  };
}

/** A replica as Torii sees it. */
export function toriiBackend(replica: Replica, env: Environment, network: Network, meter: Meter): Backend {
  const connectedPeers: Backend["connectedPeers"] = () => network.connected();
  // Of the last block with transactions: nobody waits for the empty one that follows.
  let commitTimeMs = 0;
  replica.commitListeners.add((notice) => {
    if (notice.transactions.length > 0) commitTimeMs = notice.commitTimeMs;
    meter.committed(notice.transactions, notice.round);
  });
  const gather = gatherer(env.clock);
  const check = (bytes: Uint8Array): Promise<SignedTransaction> => env.verifier.transaction(bytes);
  const status = (): Status => {
    const { first, last, height } = replica.chain;
    const uptimeMs = first === undefined ? 0 : Math.max(0, env.clock.now() - Number(first.header.creation_time_ms));
    return {
      peers: BigInt(connectedPeers().length),
      blocks: BigInt(height),
      blocks_non_empty: BigInt(last?.nonEmptySoFar ?? 0),
      commit_time_ms: BigInt(commitTimeMs),
      txs_approved: BigInt(last?.approvedSoFar ?? 0),
      txs_rejected: BigInt(last?.rejectedSoFar ?? 0),
      uptime: { secs: BigInt(Math.floor(uptimeMs / 1000)), nanos: (uptimeMs % 1000) * 1_000_000 },
      view_changes: Math.max(replica.round, 0),
      queue_size: BigInt(replica.pool.queue.size),
    };
  };
  return {
    decodeTransaction: (bytes) => (bytes.length > GATHERED_BYTES ? check(bytes) : gather().then(() => check(bytes))),
    decodeUnsigned: (bytes) => env.verifier.unsigned(bytes),
    decodeQuery: (bytes) => env.verifier.query(bytes),
    decodeReadProof: (bytes) => env.verifier.readProof(bytes),
    submit(transaction) {
      const refusal = replica.submit(transaction);
      meter.submitted(transaction, refusal === undefined);
      return refusal;
    },
    examine: (transaction) => replica.pool.examine(transaction),
    pending: (hash) => replica.pool.queue.stateOf(hash),
    snapshot: () => env.store.snapshot(),
    status,
    connectedPeers,
    droppedMessages: () => replica.droppedMessages,
    equivocations: () => replica.equivocations,
    readiness: () => replica.readiness(),
    vitals: () => vitalsOf(replica, env, network, meter),
    diskUse: () => meter.diskUse(),
    onTiming: (listener) => listen(meter.listeners, listener),
    onEvents: (listener) => listen(replica.eventListeners, listener),
    onCommit: (listener) => listen(replica.commitListeners, listener),
  };
}
