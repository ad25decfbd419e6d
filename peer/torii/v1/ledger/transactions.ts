import { AccountId, TransactionView } from "../../../../data-model/index.js";
import type { Listing, Position, Snapshot, TransactionFilter } from "../../../ledger/storage.js";
import { type Context, withSnapshot } from "../../context.js";
import { ChainPlace, PAGING, page, pageOf, shown } from "../page.js";
import { notFound } from "../problems.js";
import { type ApiRoute, route } from "../route.js";
import { hash, id, oneOf, wire } from "../schemas.js";
import { findBlock, heightOrHash, rejectedIn } from "./blocks.js";
import { committedView, pendingView } from "./transaction-view.js";

/** Counting costs at most one block's entries of the index, whatever the length of the chain. */
function inBlock(snapshot: Snapshot, filter: TransactionFilter, height: number | undefined): Listing {
  if (height === undefined) return { total: 0, olderThan: () => [] };
  const inChain = snapshot.index.transactions(filter);
  function* olderThan(before?: Position): Generator<Position, void> {
    const start =
      before !== undefined && before.height === height ? before : { height: (height as number) + 1, index: 0 };
    for (const position of inChain.olderThan(start)) {
      if (position.height !== height) return;
      yield position;
    }
  }
  const all = snapshot.chain.summary(height).transactionCount;
  const rejected = rejectedIn(snapshot.chain, height);
  const byStatus = { all, rejected, approved: all - rejected }[filter.status ?? "all"];
  return { total: filter.authority === undefined ? byStatus : [...olderThan()].length, olderThan };
}

const FIELDS = `\`time_ms\` is the block's time, and \`index\` the transaction's place in it. \`reason_text\` is \`reason\` \
in plain words. \`instructions\` and \`metadata\`, or \`events\`, are null if they take more than 1 MiB.`;

export function transactionRoutes({ backend, limits }: Context): ApiRoute[] {
  return [
    route({
      method: "GET",
      path: "/v1/transactions",
      query: {
        authority: id(AccountId).optional().describe("Only those that this account signed."),
        status: oneOf(["approved", "rejected"]).optional().describe("Only those with this outcome."),
        block: heightOrHash.optional().describe("Only those in the block with this height or hash."),
        ...PAGING,
      },
      docs: {
        operation: "listTransactions",
        tag: "Transactions",
        summary: "List the transactions in blocks",
        description: `Newest first. ${FIELDS}`,
        reply: pageOf("Transaction", wire(TransactionView)),
      },
      answer: (call) =>
        withSnapshot(backend, (snapshot) => {
          const { authority, status, block } = call.query;
          const filter = { authority, status };
          const { total, olderThan } =
            block === undefined
              ? snapshot.index.transactions(filter)
              : inBlock(snapshot, filter, findBlock(snapshot.chain, block));
          let lastWeight = 0;
          return page(call, {
            total,
            cursor: ChainPlace,
            rows: olderThan,
            place: (position) => position,
            item(position) {
              const { view, weight } = committedView(snapshot.chain, position, limits.reportedEventBytes);
              lastWeight = weight;
              return TransactionView.toJSON(view);
            },
            weight: () => lastWeight,
          });
        }),
    }),
    route({
      method: "GET",
      path: "/v1/transactions/{hash}",
      params: { hash: hash.describe("The transaction's hash, in either case.") },
      docs: {
        operation: "getTransaction",
        tag: "Transactions",
        summary: "Get one transaction, with its outcome",
        description: `${FIELDS} One that is \`queued\` or \`expired\` on this peer has only \`hash\` and \`status\`.`,
        reply: wire(TransactionView),
        problems: { 404: "This peer knows no such transaction." },
      },
      answer: ({ params }) =>
        withSnapshot(backend, ({ chain }) => {
          const position = chain.locate(params.hash);
          if (position !== undefined) {
            return shown(TransactionView, committedView(chain, position, limits.reportedEventBytes).view);
          }
          const status = backend.pending(params.hash);
          if (status === undefined) throw notFound(`This peer knows no transaction with the hash ${params.hash}`);
          return shown(TransactionView, pendingView(params.hash, status));
        }),
    }),
  ];
}
