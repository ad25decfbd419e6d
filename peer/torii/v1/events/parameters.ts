// What a client may ask of the stream.
import { z } from "zod";
import {
  AccountId,
  AssetDefinitionId,
  AssetId,
  DomainId,
  EventFilterBox,
  NftId,
  PeerId,
  parseJson,
  RoleId,
  type TextCodec,
  TriggerId,
  ValueError,
  withoutCurveChecks,
} from "../../../../data-model/index.js";
import { hash, height, id, integer, oneOf, readWith } from "../schemas.js";
import { EVENT_ID, type Position, parseEventId } from "./position.js";
import { EVENT_TYPES, familyOf } from "./subjects.js";

export const HEARTBEAT_MS = { least: 100, usual: 10_000, most: 30_000 };
const MAX_VALUES = 256;

function any<T>(value: z.ZodType<T>, description: string): z.ZodType<T[] | undefined> {
  return z.array(value).max(MAX_VALUES).optional().describe(description);
}

/** A key here is only compared, and checking the hundreds that fit a URL would hold up the peer. */
function ids<T extends string>(codec: TextCodec<T>): z.ZodType<T> {
  return id({ ...codec, parse: (text) => withoutCurveChecks(() => codec.parse(text)) });
}

function eventId(text: unknown): Position {
  return parseEventId(text as string);
}

/** Only what is final is the same on every peer, so a filter for anything else would wait for ever. */
function committedFilter(text: unknown): EventFilterBox {
  const filter = withoutCurveChecks(() => EventFilterBox.fromJSON(parseJson(text as string)));
  if (filter.kind !== "Pipeline") return filter;
  const { kind, value } = filter.value;
  if (value.status === null || EVENT_TYPES.includes(`${kind}.${value.status.kind}`)) return filter;
  throw new ValueError(
    `${kind}.${value.status.kind} is not in this stream: a transaction is Approved or Rejected here, and a block Applied`,
  );
}

export const FILTERS = {
  type: any(
    oneOf([...new Set(EVENT_TYPES.flatMap((type) => [familyOf(type), type]))]),
    "A type of event, such as `Asset.Added`, or all that begin alike, such as `Asset`.",
  ),
  account: any(
    ids(AccountId),
    "Changes to the account and its balances, what it comes to own, its calls of triggers, and modules' events that name it.",
  ),
  domain: any(
    ids(DomainId),
    "Changes to the domain and to all in it. A balance is in its holder's and its definition's.",
  ),
  definition: any(ids(AssetDefinitionId), "Changes to the asset definition, and to all balances of it."),
  asset: any(ids(AssetId), "Changes to one balance."),
  nft: any(ids(NftId), "Changes to the NFT."),
  role: any(ids(RoleId), "Changes to the role, and to who has it."),
  trigger: any(ids(TriggerId), "Changes to the trigger, calls of it, and all that its runs do."),
  peer: any(ids(PeerId), "The peer's joining and leaving."),
  module: any(
    z.string().regex(/^[\w-]+(\/\w+)?$/, "Expected a module, such as hello, or its event, such as hello/created"),
    "What a module emits: all, as `hello`, or one kind, as `hello/created`.",
  ),
  transaction: any(hash, "The transaction's events and its outcome."),
  filter: any(
    readWith(committedFilter).meta({ type: "string" }),
    "One of Iroha's filters: an `EventFilterBox` as JSON.",
  ),
};

export const QUERY = {
  from_height: height.optional().describe("Start with this block. Genesis is 1. The default is the next block."),
  to_height: height.optional().describe("End after this block, with a heartbeat. The default is never to end."),
  after: readWith(eventId)
    .meta({ type: "string", pattern: EVENT_ID.source })
    .optional()
    .describe("Start after the event or the heartbeat with this id."),
  heartbeat_ms: integer(HEARTBEAT_MS.least, HEARTBEAT_MS.most)
    .optional()
    .meta({ default: HEARTBEAT_MS.usual, description: "The time between heartbeats." }),
  ...FILTERS,
};

export const HEADERS = {
  // An empty id is how Server-Sent Events spell "none".
  "last-event-id": readWith((text) => (text === "" ? undefined : eventId(text)))
    .meta({ type: "string" })
    .optional()
    .describe("As `after`. It overrides `after` and `from_height`, since a client that reconnects repeats its URL."),
};
