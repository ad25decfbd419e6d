// A stand-in for a peer on loopback, which each test scripts to misbehave in its own way.
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { ClientError, type ClientOptions, createClient, KeyPair } from "hifumi/client";
import {
  BlockStatus,
  EventBox,
  type Hash,
  PipelineEventBox,
  type QueryOutput,
  type QueryRequest,
  QueryResponse,
  SignedQuery,
  SignedTransaction,
  stringifyJson,
  TransactionReport,
  type TransactionStatus,
} from "hifumi/data-model";
import { WebSocket as StandardWebSocket } from "undici";
import { onTestFinished, vi } from "vitest";
import { type WebSocket, WebSocketServer } from "ws";
import { createClient as createWebClient } from "../../client/index.js";

export const signer = KeyPair.fromSeed("alice");
export const alice = `${signer.publicKey}@wonderland` as const;
export const bob = `${KeyPair.fromSeed("bob").publicKey}@wonderland` as const;

export const PLATFORMS = ["node", "web"] as const;

export interface Script {
  /** By default the transaction is queued, and nothing more happens. */
  transaction?(transaction: SignedTransaction, reply: ServerResponse): void;
  query?(request: QueryRequest, reply: ServerResponse): void;
  /** By default there is no such route, as in Iroha. */
  report?(): Partial<TransactionReport> | undefined;
  subscribed?(socket: WebSocket, subscription: Uint8Array): void;
  /** Answers every HTTP request instead of the routes. */
  http?(request: IncomingMessage, reply: ServerResponse): void;
  /** An HTTP status with which WebSockets are refused, or no answer at all. */
  upgrade?: number | "silent";
}

export async function mockPeer(script: Script = {}) {
  const transactions: SignedTransaction[] = [];
  const queries: QueryRequest[] = [];
  const requests: IncomingMessage[] = [];
  const subscribers = new Set<WebSocket>();
  const webSockets = new WebSocketServer({ noServer: true });

  const server = createServer(async (request, reply) => {
    requests.push(request);
    if (script.http) return script.http(request, reply);
    const body = await buffer(request);
    const route = request.url ?? "";
    if (route.endsWith("/transaction")) {
      const transaction = SignedTransaction.decode(body);
      transactions.push(transaction);
      return script.transaction ? script.transaction(transaction, reply) : reply.end();
    }
    if (route.endsWith("/query") && script.query) {
      queries.push(SignedQuery.decode(body).payload.request);
      return script.query(queries.at(-1) as QueryRequest, reply);
    }
    const known = route.includes("/v1/transactions/") && script.report?.();
    if (!known) return reply.writeHead(404).end();
    const report = { hash: route.slice(-64), block_height: null, reason: null, events: [], ...known };
    return reply.end(stringifyJson(TransactionReport.toJSON(report as TransactionReport)));
  });

  server.on("connection", (socket) => socket.on("error", () => undefined));
  server.on("upgrade", (request, socket, head) => {
    requests.push(request);
    stops.push(() => socket.destroy());
    if (script.upgrade === "silent") return;
    if (script.upgrade) return void socket.end(`HTTP/1.1 ${script.upgrade} No\r\ncontent-length: 0\r\n\r\n`);
    webSockets.handleUpgrade(request, socket, head, (webSocket) => {
      webSocket.on("error", () => undefined).on("close", () => subscribers.delete(webSocket));
      webSocket.once("message", (subscription: Buffer) => {
        subscribers.add(webSocket);
        script.subscribed?.(webSocket, subscription);
      });
    });
  });

  const stops = [() => server.close(), () => server.closeAllConnections()] as (() => unknown)[];
  const stop = () => {
    for (const step of stops) step();
  };
  onTestFinished(stop);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  return {
    url,
    transactions,
    queries,
    requests,
    subscribers,
    stop,
    emit(...events: EventBox[]) {
      for (const socket of subscribers) for (const event of events) socket.send(EventBox.encode(event));
    },
    client(options: Partial<ClientOptions> = {}, platform: (typeof PLATFORMS)[number] = "node") {
      vi.stubGlobal("WebSocket", StandardWebSocket);
      const create = platform === "node" ? createClient : createWebClient;
      return create({ url, chain: "test", domain: "wonderland", signer, ...options });
    },
  };
}

export function header(height: bigint, creation_time_ms = 1n) {
  return { height, prev_block_hash: null, transactions_hash: null, creation_time_ms, view_change_index: 0 };
}

export function statusEvent(hash: Hash, status: TransactionStatus, block_height: bigint | null): EventBox {
  return EventBox.Pipeline(PipelineEventBox.Transaction({ hash, block_height, status }));
}

export function appliedEvent(height: bigint): EventBox {
  return EventBox.Pipeline(PipelineEventBox.Block({ header: header(height), status: BlockStatus.Applied }));
}

export function batch(columns: QueryOutput["batch"]["tuple"], cursor?: bigint): Uint8Array {
  const continue_cursor = cursor === undefined ? null : { query: "q", cursor };
  return QueryResponse.encode(
    QueryResponse.Iterable({ batch: { tuple: columns }, remaining_items: 0n, continue_cursor }),
  );
}

/** The error of a call that must fail. */
export async function failureOf<E extends ClientError = ClientError>(call: Promise<unknown>): Promise<E> {
  const [outcome] = await Promise.allSettled([call]);
  if (outcome.status === "rejected" && outcome.reason instanceof ClientError) return outcome.reason as E;
  throw new Error("Expected a ClientError", { cause: outcome });
}
