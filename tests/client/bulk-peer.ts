// A stand-in with a chain, for bulk submits. It queues what it is sent; a test says when a block is made.
import type { ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import {
  BlockMessage,
  BlockSubscriptionRequest,
  type SignedBlock,
  SignedQuery,
  SignedTransaction,
  scale,
  transactionsRoot,
} from "hifumi/data-model";
import { batch, header, mockPeer, type Script } from "./mock-peer.js";

interface Options extends Pick<Script, "upgrade"> {
  /** Answers `POST /v1/transactions` itself by returning true. Without it there is no such route, as in Iroha. */
  batch?(transactions: readonly SignedTransaction[], reply: ServerResponse): boolean | undefined;
  /** A reason not to queue a transaction. */
  refuse?(transaction: SignedTransaction): string | undefined;
  /** Makes a block after each request. */
  auto?: boolean;
}

export async function chainPeer({ upgrade, auto, refuse, ...options }: Options = {}) {
  const blocks: SignedBlock[] = [];
  const queue: SignedTransaction[] = [];
  const batches: number[] = [];
  const subscriptions: bigint[] = [];

  function commit({ silently = false, transactions = queue.splice(0), time = Date.now() + 1 } = {}) {
    const transactions_hash = transactionsRoot(transactions.map(({ hash }) => hash));
    const payload = { header: { ...header(BigInt(blocks.length + 2), BigInt(time)), transactions_hash }, transactions };
    const block = { signatures: [[0n, new Uint8Array(64)]], payload, errors: new Map() } as SignedBlock;
    blocks.push(block);
    if (!silently) for (const socket of peer.subscribers) socket.send(BlockMessage.encode(block));
  }

  function take(transaction: SignedTransaction) {
    const has = (list) => list.some(({ hash }) => hash === transaction.hash);
    if (blocks.some(({ payload }) => has(payload.transactions))) return "Transaction is already applied";
    const reason = has(queue) ? "The transaction is already in the queue" : refuse?.(transaction);
    if (reason === undefined) queue.push(transaction);
    return reason;
  }

  function answerQuery(body: Uint8Array) {
    const newest = blocks.toReversed();
    const { kind } = SignedQuery.decode(body).payload.request.value.query;
    if (kind === "FindBlocks") return batch([{ kind: "Block", value: newest }]);
    return batch([{ kind: "BlockHeader", value: [newest[0]?.payload.header ?? header(1n)] }]);
  }

  const peer = await mockPeer({
    upgrade,
    subscribed(socket, subscription) {
      const from = BlockSubscriptionRequest.decode(subscription);
      subscriptions.push(from);
      for (const block of blocks.slice(Number(from) - 2)) socket.send(BlockMessage.encode(block));
    },
    async http(request, reply) {
      const body = await buffer(request);
      if (request.url === "/query") return void reply.end(answerQuery(body));
      if (request.url === "/transaction") {
        const reason = take(SignedTransaction.decode(body));
        const status = reason === "Queue is full" ? 500 : 400;
        if (reason === undefined) reply.end();
        else reply.writeHead(status).end(`Failed to push into queue\n\nCaused by:\n    ${reason}`);
      } else if (request.url === "/v1/transactions" && options.batch) {
        const transactions = scale.vec(SignedTransaction).decode(body);
        if (transactions.length === 0) return void reply.end("[]");
        batches.push(transactions.length);
        if (options.batch(transactions, reply)) return;
        const rows = transactions.map((transaction) => {
          const cause = take(transaction);
          const reason = cause === undefined ? null : `Failed to push into queue: ${cause}`;
          return { hash: transaction.hash.toUpperCase(), accepted: reason === null, reason };
        });
        reply.end(JSON.stringify(rows));
      } else reply.writeHead(404).end();
      if (auto && queue.length > 0) commit();
    },
  });
  const posts = (route: string) => peer.requests.filter(({ url }) => url === route).length;
  return { ...peer, blocks, queue, batches, subscriptions, commit, take, posts };
}
