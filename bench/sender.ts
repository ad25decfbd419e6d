import { scale } from "../data-model/index.js";
import { Connection, post } from "./http.js";

/** A way to submit transactions. */
export interface Route {
  readonly name: string;
  /** Transactions that a connection sends before it reads the answer. */
  readonly group: number;
  /** See `Connection.exchange`. */
  readonly restMs: number;
  requests(transactions: readonly Uint8Array[]): Buffer[];
  /** Throws if a reply with status 200 holds a refusal. */
  check(reply: Buffer): void;
}

export function singleRoute(pipeline: number): Route {
  return {
    name: "POST /transaction",
    group: pipeline,
    restMs: 20,
    requests: (transactions) => transactions.map((bytes) => post("/transaction", bytes)),
    check: () => undefined,
  };
}

export function batchRoute(batch: number): Route {
  return {
    name: "POST /v1/transactions",
    group: batch,
    restMs: 0,
    requests: (transactions) => [
      post("/v1/transactions", Buffer.concat([scale.compactU32.encode(transactions.length), ...transactions])),
    ],
    check(reply) {
      const outcomes: { accepted: boolean; reason: string | null }[] = JSON.parse(reply.toString());
      const refused = outcomes.find(({ accepted }) => !accepted);
      if (refused !== undefined) throw new Error(`The peer refused a transaction: ${refused.reason}`);
    },
  };
}

/** The requests for the transactions from `first` up to, but not including, `end`. */
export interface Group {
  readonly first: number;
  readonly end: number;
  readonly requests: readonly Buffer[];
}

export function pack(route: Route, transactions: readonly Uint8Array[]): Group[] {
  return Array.from({ length: Math.ceil(transactions.length / route.group) }, (_, index) => {
    const first = index * route.group;
    const end = Math.min(first + route.group, transactions.length);
    return { first, end, requests: route.requests(transactions.slice(first, end)) };
  });
}

export interface Sending {
  readonly route: Route;
  readonly urls: readonly string[];
  /** To each address. */
  readonly connections: number;
  /** Says when a group may go to the address at this index. */
  turn(group: Group, peer: number): Promise<unknown> | undefined;
}

/** Sends each group once, in order, over whichever connection is ready for more. */
export async function sendAll(groups: readonly Group[], { route, urls, connections, turn }: Sending): Promise<void> {
  const waiting = groups.values();
  const send = async (peer: number): Promise<void> => {
    const connection = await Connection.open(urls[peer] as string);
    try {
      for (const group of waiting) {
        await turn(group, peer);
        for (const reply of await connection.exchange(group.requests, route.restMs)) route.check(reply);
      }
    } finally {
      connection.close();
    }
  };
  await Promise.all(Array.from({ length: connections * urls.length }, (_, index) => send(index % urls.length)));
}
