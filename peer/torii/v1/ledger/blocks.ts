import type { z } from "zod";
import { BlockView, type Hash, quote, scale, ValueError } from "../../../../data-model/index.js";
import type { ChainReader } from "../../../ledger/storage.js";
import { type Context, withSnapshot } from "../../context.js";
import { PAGING, page, pageOf, shown } from "../page.js";
import { notFound } from "../problems.js";
import { type ApiRoute, route } from "../route.js";
import { flag, hash, height, readWith, wire } from "../schemas.js";

/** A parameter that names a block. */
export const heightOrHash: z.ZodType<number | Hash> = readWith((text) => {
  const named = height.safeParse(text).data ?? hash.safeParse(text).data;
  if (named !== undefined) return named;
  throw new ValueError(`Expected a height from 1, or a hash of 64 hex digits, found ${quote(text as string)}`);
}).meta({ type: "string", pattern: "^(0*[1-9][0-9]{0,14}|[0-9a-fA-F]{64})$" });

export function findBlock(chain: ChainReader, block: number | Hash): number | undefined {
  if (typeof block === "string") return chain.heightOf(block);
  return block <= chain.height ? block : undefined;
}

export function rejectedIn(chain: ChainReader, at: number): number {
  return chain.summary(at).rejectedSoFar - (at > 1 ? chain.summary(at - 1).rejectedSoFar : 0);
}

function viewOf(chain: ChainReader, at: number): BlockView {
  const { header, hash: own, transactionCount } = chain.summary(at);
  return {
    ...header,
    hash: own,
    time_ms: header.creation_time_ms,
    transaction_count: transactionCount,
    rejected_count: rejectedIn(chain, at),
  };
}

/** How many of the blocks up to a height pass the filter. */
function counter(chain: ChainReader, empty: boolean | undefined): (upTo: number) => number {
  return (upTo) => {
    if (empty === undefined || upTo === 0) return upTo;
    const { nonEmptySoFar } = chain.summary(upTo);
    return empty ? upTo - nonEmptySoFar : nonEmptySoFar;
  };
}

/** The heights at which a running count rises, from `top` down. A gap costs its logarithm. */
export function* risesOf(count: (upTo: number) => number, top: number): Generator<number, void> {
  for (let high = top, left = count(top); left > 0; left--) {
    let step = 1;
    for (; high > step && count(high - step) === left; step *= 2) high -= step;
    for (let low = Math.max(high - step, 0); high - low > 1; ) {
      const middle = Math.floor((low + high) / 2);
      if (count(middle) === left) high = middle;
      else low = middle;
    }
    yield high--;
  }
}

export function blockRoutes({ backend }: Context): ApiRoute[] {
  const contents = "A block's transactions are at `/v1/transactions?block=`.";
  return [
    route({
      method: "GET",
      path: "/v1/blocks",
      query: { empty: flag.optional().describe("Only those without transactions, or only those with."), ...PAGING },
      docs: {
        operation: "listBlocks",
        tag: "Blocks",
        summary: "List blocks",
        description: `Newest first. ${contents}`,
        reply: pageOf("Block", wire(BlockView)),
      },
      answer: (call) =>
        withSnapshot(backend, ({ chain }) => {
          const count = counter(chain, call.query.empty);
          const top = (after?: bigint): number => Math.max(Math.min(chain.height, Number(after ?? Infinity) - 1), 0);
          return page(call, {
            total: count(chain.height),
            cursor: scale.compactU64,
            rows: (after) => risesOf(count, top(after)),
            place: (at) => BigInt(at),
            item: (at) => BlockView.toJSON(viewOf(chain, at)),
          });
        }),
    }),
    route({
      method: "GET",
      path: "/v1/blocks/{block}",
      params: { block: heightOrHash.meta({ description: "The block's height, or its hash.", examples: ["1"] }) },
      docs: {
        operation: "getBlock",
        tag: "Blocks",
        summary: "Get one block, by height or hash",
        description: contents,
        reply: wire(BlockView),
        problems: { 404: "This peer has no such block." },
      },
      answer: ({ params: { block } }) =>
        withSnapshot(backend, ({ chain }) => {
          const at = findBlock(chain, block);
          if (at === undefined) throw notFound(`This peer has no block ${block}: its chain has ${chain.height}`);
          return shown(BlockView, viewOf(chain, at));
        }),
    }),
  ];
}
