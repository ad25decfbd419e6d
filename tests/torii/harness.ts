import { once } from "node:events";
import { connect } from "node:net";
import {
  BlockStatus,
  EventBox,
  type Hash,
  type Peer,
  PipelineEventBox,
  ReadProof,
  SignedQuery,
  SignedTransaction,
  SocketAddr,
  type Status,
  TransactionStatus,
  ValueError,
} from "hifumi/data-model";
import { onTestFinished } from "vitest";
import { type ClientOptions, WebSocket } from "ws";
import type { PeerConfig } from "../../peer/config/peer-config.js";
import type { Backend, CommitNotice, LogSettings, Readiness, Refusal } from "../../peer/torii/backend.js";
import { startTorii, type ToriiOptions } from "../../peer/torii/index.js";
import { FakeLedger, type Outcome, person } from "../query/fake-ledger.js";

export const peerKey = person("peer").keyPair;

export const STATUS: Status = {
  peers: 4n,
  blocks: 5n,
  blocks_non_empty: 3n,
  commit_time_ms: 130n,
  txs_approved: 31n,
  txs_rejected: 3n,
  uptime: { secs: 5n, nanos: 937_000_000 },
  view_changes: 2,
  queue_size: 18n,
};

export function statusEvent(hash: Hash, status: TransactionStatus, block_height: bigint | null = null) {
  return EventBox.Pipeline(PipelineEventBox.Transaction({ hash, block_height, status }));
}

export class FakeBackend implements Backend {
  ledger = new FakeLedger();
  readonly states = new Map<Hash, "queued" | "expired">();
  readonly eventListeners = new Set<(events: readonly EventBox[]) => void>();
  readonly commitListeners = new Set<(notice: CommitNotice) => void>();
  peers: Peer[] = [];
  refusal: Refusal | undefined;

  decodeTransaction = async (bytes: Uint8Array) => SignedTransaction.decode(bytes);
  decodeQuery = async (bytes: Uint8Array) => SignedQuery.decode(bytes);
  decodeReadProof = async (bytes: Uint8Array) => ReadProof.decode(bytes);
  pending = (hash: Hash) => this.states.get(hash);
  snapshot = () => this.ledger.snapshot();
  status = () => STATUS;
  connectedPeers = () => this.peers;
  droppedMessages = () => 7;
  equivocations = () => 2;
  readiness = (): Readiness => ({ ready: true, reason: null, missing: [] });
  vitals = () => ({
    registeredPeers: 5,
    blocksBehind: 0,
    failedRounds: 6,
    submissions: { queued: 9, refused: 1 },
    links: [],
  });
  diskUse = async () => undefined;
  onTiming = () => () => undefined;

  submit({ hash }: SignedTransaction) {
    if (this.refusal === undefined) this.states.set(hash, "queued");
    return this.refusal;
  }

  onEvents(listener: (events: readonly EventBox[]) => void) {
    this.eventListeners.add(listener);
    return () => this.eventListeners.delete(listener);
  }

  onCommit(listener: (notice: CommitNotice) => void) {
    this.commitListeners.add(listener);
    return () => this.commitListeners.delete(listener);
  }

  publish(events: readonly EventBox[]) {
    for (const listener of this.eventListeners) listener(events);
  }

  /** Stores a block, and returns its events without publishing them. */
  store(outcomes: Outcome[] = []) {
    const { header } = this.ledger.append(outcomes);
    const transactions = outcomes.map(({ transaction }) => transaction);
    for (const listener of this.commitListeners) listener({ header, transactions, commitTimeMs: 250 });
    const block = (status: BlockStatus) => EventBox.Pipeline(PipelineEventBox.Block({ header, status }));
    const statuses = outcomes.map(({ transaction, rejection }) => {
      const status = rejection ? TransactionStatus.Rejected(rejection) : TransactionStatus.Approved;
      return statusEvent(transaction.hash, status, header.height);
    });
    const data = outcomes.flatMap(({ events = [] }) => events);
    return [...statuses, block(BlockStatus.Committed), ...data, block(BlockStatus.Applied)];
  }

  commit(outcomes: Outcome[] = []) {
    const events = this.store(outcomes);
    this.publish(events);
    return events;
  }
}

function configWith(torii: Partial<PeerConfig["torii"]> = {}): PeerConfig {
  const address = SocketAddr.parse("127.0.0.1:0");
  const gossip = { blockGossipSize: 4, blockGossipPeriodMs: 10_000, transactionGossipSize: 500 };
  const cursors = { queryIdleTimeMs: 600_000, queryStoreCapacity: 128, queryStoreCapacityPerUser: 128 };
  const access = { readAccess: "open", adminToken: null, allowedOrigins: [], tls: null } as const;
  return {
    chain: "test",
    keyPair: peerKey,
    trustedPeers: [],
    genesis: { publicKey: peerKey.publicKey, block: null },
    network: { address, publicAddress: address, ...gossip, transactionGossipPeriodMs: 1000, idleTimeoutMs: 60_000 },
    torii: { address, maxContentLength: 1 << 24, ...access, ...cursors, ...torii },
    queue: { capacity: 65_536, capacityPerUser: 65_536, transactionTimeToLiveMs: 86_400_000 },
    storeDir: "/nowhere",
    logger: { level: "INFO", filter: null, format: "full" },
  };
}

async function openStream(port: number, path: string, request?: Uint8Array, options?: ClientOptions) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}${path}`, options);
  const messages: Buffer[] = [];
  socket.on("message", (message: Buffer) => messages.push(message));
  const closed = new Promise<{ code: number; reason: string }>((resolve) =>
    socket.once("close", (code, reason) => resolve({ code, reason: String(reason) })),
  );
  onTestFinished(() => socket.terminate());
  await once(socket, "open");
  if (request !== undefined) {
    socket.send(request);
    // Frames are read in order, so the answer to a ping shows that the subscription is in place.
    socket.ping();
    await Promise.race([once(socket, "pong"), closed]);
  }
  return { socket, messages, closed };
}

async function openRaw(port: number, sent: string | Uint8Array) {
  const socket = connect(port, "127.0.0.1");
  let received = "";
  socket.on("data", (chunk) => {
    received += chunk.toString("latin1");
  });
  socket.on("error", () => socket.destroy());
  const closed = new Promise<string>((resolve) => socket.once("close", () => resolve(received)));
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  socket.write(sent);
  return { socket, closed, received: () => received };
}

/** Torii on a free loopback port, until the test ends. */
export async function start(
  options: { torii?: Partial<PeerConfig["torii"]> } & Pick<ToriiOptions, "limits" | "modules" | "plugins"> = {},
) {
  const backend = new FakeBackend();
  let settings: LogSettings = { level: "INFO", filter: null };
  const logControl = {
    current: () => settings,
    update(next: LogSettings) {
      if (next.filter?.includes("==")) throw new ValueError("A directive has two `=`");
      settings = next;
    },
  };
  const errors: unknown[] = [];
  const ignore = () => undefined;
  const log = { trace: ignore, debug: ignore, info: ignore, warn: ignore, error: ({ err }) => errors.push(err) };
  const torii = await startTorii({
    ...options,
    config: configWith(options.torii),
    backend,
    logControl,
    log,
  });
  onTestFinished(torii.close);
  const request = (path: string, init?: RequestInit) => fetch(`http://127.0.0.1:${torii.port}${path}`, init);
  return {
    ...torii,
    backend,
    errors,
    request,
    post: (path: string, body: Uint8Array | string, headers = {}) => request(path, { method: "POST", body, headers }),
    stream: (path: string, subscription?: Uint8Array, options?: ClientOptions) =>
      openStream(torii.port, path, subscription, options),
    raw: (sent: string | Uint8Array) => openRaw(torii.port, sent),
  };
}
export type Running = Awaited<ReturnType<typeof start>>;

/** The status and the text of a reply. */
export async function said(pending: Response | Promise<Response>) {
  const response = await pending;
  return [response.status, await response.text()];
}
