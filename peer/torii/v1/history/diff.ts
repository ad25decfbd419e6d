// The state that a block changed.
import { z } from "zod";
import { CHANGE_KINDS, changeKindOf, DiffEntry, describeChange, scale } from "../../../../data-model/index.js";
import type { TagSpan } from "../../../ledger/storage.js";
import { type Context, withSnapshot } from "../../context.js";
import { PAGING, page, pageOf } from "../page.js";
import { notFound } from "../problems.js";
import { type ApiRoute, route } from "../route.js";
import { flag, height, named } from "../schemas.js";

/** The schema of a `Change`. */
export const CHANGE = {
  kind: z.string().describe(`One of ${CHANGE_KINDS.map((kind) => `\`${kind}\``).join(", ")}. More may be added.`),
  id: z.string().nullable().describe("Null for the kinds of which a ledger has one."),
  value: z.unknown().describe("The thing's JSON form as it was left, or null if it was removed."),
};

const entry = named("BlockChange", z.object({ index: z.int().min(0).describe("Its place in the diff."), ...CHANGE }));

/** The indexes from `start` on, and before `end`. */
interface Range {
  readonly start: number;
  readonly end: number;
}

function rangesOf(spans: readonly TagSpan[], withInternal: boolean): Range[] {
  let end = 0;
  return spans.flatMap(({ tag, count }) => {
    end += count;
    return withInternal || changeKindOf(tag) !== "internal" ? { start: end - count, end } : [];
  });
}

function* indexesIn(ranges: readonly Range[], after = -1): Generator<number> {
  for (const { start, end } of ranges) for (let index = Math.max(start, after + 1); index < end; index++) yield index;
}

export function diffRoute({ backend }: Context): ApiRoute {
  return route({
    method: "GET",
    path: "/v1/blocks/{height}/diff",
    params: { height: height.describe("The block's height.") },
    query: {
      internal: flag.optional().meta({ default: false, description: "Adds the ledger's own indexes and bookkeeping." }),
      ...PAGING,
    },
    docs: {
      operation: "listBlockDiff",
      tag: "Blocks",
      summary: "List the state that a block changed",
      description: "Each thing once, as the block left it, in the order of the diff that its commitment names.",
      reply: pageOf("BlockChange", entry),
      problems: { 404: "This peer has no such block." },
    },
    answer: (call) =>
      withSnapshot(backend, ({ chain }) => {
        const at = call.params.height;
        if (at > chain.height) throw notFound(`This peer has no block ${at}: its chain has ${chain.height}`);
        const ranges = rangesOf(chain.diffTags(at), call.query.internal === true);
        return page(call, {
          total: ranges.reduce((sum, { start, end }) => sum + end - start, 0),
          cursor: scale.u32,
          rows: (after) => indexesIn(ranges, after),
          place: (index) => index,
          item: (index) => ({ index, ...describeChange(DiffEntry.decode(chain.leaf(at, "diff", index))) }),
        });
      }),
  });
}
