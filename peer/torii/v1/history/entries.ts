// All that touched an account, an asset definition or an NFT.
import { z } from "zod";
import {
  AccountId,
  AssetDefinitionId,
  describeRejection,
  EventBox,
  Hash,
  type JsonValue,
  NftId,
  quote,
  scale,
  type TextCodec,
  TransactionRejectionReason,
  TriggerId,
} from "../../../../data-model/index.js";
import type { ChainReader, HistoryEntry, Position, Subject } from "../../../ledger/storage.js";
import { type Context, withSnapshot } from "../../context.js";
import { ChainPlace, PAGING, page, pageOf } from "../page.js";
import { notFound } from "../problems.js";
import { type ApiRoute, route } from "../route.js";
import { id, named, wire } from "../schemas.js";

/** A receipt is searched for a subject's events if it is at most so many times as large as what may be shown. */
const SEARCHED_PER_SHOWN = 4;

const Events = scale.vec(EventBox);

const entries = pageOf(
  "HistoryEntry",
  named(
    "HistoryEntry",
    z.object({
      block_height: z.int().min(1),
      index: z.int().min(0).describe("Its place among the block's receipts."),
      time_ms: z.int().min(0).describe("The block's time."),
      transaction: wire(Hash).nullable().describe("The transaction's hash, or null for a trigger's run."),
      trigger: wire(TriggerId).nullable().describe("The trigger that ran, or null for a transaction."),
      authority: wire(AccountId).nullable().describe("The account that it acted as."),
      status: z.enum(["approved", "rejected"]),
      reason: wire(TransactionRejectionReason).nullable(),
      reason_text: z.string().nullable().describe("The reason in plain words."),
      events: z
        .array(wire(EventBox))
        .nullable()
        .describe("Those that concern the subject, with both sides of a transfer. Null if they are too large."),
      removed: z.boolean().describe("Whether it removed the subject."),
    }),
  ),
);

function shownEvents({ events, bytesRead }: HistoryEntry, limit: number): JsonValue {
  const fits = events !== null && (bytesRead <= limit || Events.encode(events).length <= limit);
  return fits ? Events.toJSON(events) : null;
}

function itemOf(chain: ChainReader, { height, index }: Position, entry: HistoryEntry, limit: number): JsonValue {
  const { subject, authority, rejection, removed } = entry;
  return {
    block_height: height,
    index,
    time_ms: chain.summary(height).header.creation_time_ms,
    transaction: subject.kind === "Transaction" ? Hash.toJSON(subject.value) : null,
    trigger: subject.kind === "Trigger" ? subject.value : null,
    authority,
    status: rejection === null ? "approved" : "rejected",
    reason: rejection && TransactionRejectionReason.toJSON(rejection),
    reason_text: rejection && describeRejection(rejection),
    events: shownEvents(entry, limit),
    removed,
  };
}

interface Kind<Id> {
  readonly list: string;
  readonly id: TextCodec<Id & string>;
  readonly noun: string;
  readonly tag: string;
  readonly operation: string;
  /** What its history holds. */
  readonly holds: string;
}

function historyOf<Id extends Subject>({ backend, limits }: Context, kind: Kind<Id>): ApiRoute {
  return route({
    method: "GET",
    path: `/v1/${kind.list}/{id}/history`,
    params: { id: id(kind.id) },
    query: PAGING,
    docs: {
      operation: kind.operation,
      tag: kind.tag,
      summary: `List all that touched an ${kind.noun}`,
      description: `Newest first, also after its removal: ${kind.holds}.`,
      reply: entries,
      problems: { 404: `No ${kind.noun} has ever had this id.` },
    },
    answer: (call) =>
      withSnapshot(backend, ({ chain, index }) => {
        const subject = call.params.id;
        const { total, olderThan } = index.history(subject);
        if (total === 0) throw notFound(`No ${kind.noun} has ever had the id ${quote(subject)}`);
        let bytesRead = 0;
        return page(call, {
          total,
          cursor: ChainPlace,
          rows: olderThan,
          place: (position) => position,
          item(position) {
            const entry = position.read(SEARCHED_PER_SHOWN * limits.reportedEventBytes);
            bytesRead = entry.bytesRead;
            return itemOf(chain, position, entry, limits.reportedEventBytes);
          },
          weight: () => bytesRead,
        });
      }),
  });
}

export function entryRoutes(context: Context): ApiRoute[] {
  return [
    historyOf(context, {
      list: "accounts",
      id: AccountId,
      noun: "account",
      tag: "Accounts",
      operation: "listAccountHistory",
      holds:
        "its transactions and its triggers' runs, rejected ones too, and whatever changed it, its balances, " +
        "its rights or what it owns",
    }),
    historyOf(context, {
      list: "asset-definitions",
      id: AssetDefinitionId,
      noun: "asset definition",
      tag: "Asset definitions",
      operation: "listAssetDefinitionHistory",
      holds: "each transaction and trigger run that changed it or a balance of it",
    }),
    historyOf(context, {
      list: "nfts",
      id: NftId,
      noun: "NFT",
      tag: "NFTs",
      operation: "listNftHistory",
      holds: "each transaction and trigger run that changed it or its owner",
    }),
  ];
}
