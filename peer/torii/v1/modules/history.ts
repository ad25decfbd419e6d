// The writes to a module's stores, from the diffs of blocks.
import { z } from "zod";
import {
  DiffEntry,
  Json,
  type JsonValue,
  KeyReader,
  ModuleName,
  parseJson,
  quote,
  ValueError,
} from "../../../../data-model/index.js";
import type { PartReader, Position } from "../../../ledger/storage.js";
import { textKey } from "../../../ledger/world/keys.js";
import { partsKey, pins, storeEntries } from "../../../ledger/world/module-tables.js";
import { type Context, withSnapshot } from "../../context.js";
import { ChainPlace, PAGING, page, pageOf } from "../page.js";
import { badParameter, notFound } from "../problems.js";
import { type ApiRoute, route } from "../route.js";
import { named, readWith } from "../schemas.js";

type Part = string | number;

const Write = named(
  "StoreWrite",
  z.object({
    block_height: z.int().min(1),
    index: z.int().min(0).describe("Its place in the block's diff, by which it can be proved."),
    time_ms: z.int().min(0).describe("The block's time."),
    store: z.string(),
    key: z.unknown().describe("Text, a whole number, or an array of those. Null in a store of one value."),
    value: z.unknown().describe("As the block left it."),
    removed: z.boolean(),
  }),
);

function isPart(value: JsonValue): value is Part {
  return typeof value === "string" || Number.isSafeInteger(value);
}

/** JSON, or else the text itself, so that an id needs no quotes. */
function partsIn(text: string): readonly Part[] {
  if (!/^(?:["[]|-?\d+$)/.test(text)) return [text];
  const json = parseJson(text);
  const parts: readonly JsonValue[] = Array.isArray(json) ? json : [json];
  if (parts.length > 0 && parts.every(isPart)) return parts;
  throw new ValueError(`Expected text, a whole number or a JSON array of those, found ${quote(text)}`);
}

function itemAt(chain: PartReader, { height, index }: Position): JsonValue {
  const { key, value } = DiffEntry.decode(chain.leaf(height, "diff", index));
  const reader = new KeyReader(key);
  const [, store, parts] = [reader.text(), reader.text(), reader.parts()];
  return {
    block_height: height,
    index,
    time_ms: chain.summary(height).header.creation_time_ms,
    store,
    key: parts.length > 1 ? parts : (parts[0] ?? null),
    value: value && Json.toJSON(Json.decode(value, { trusted: true })),
    removed: value === null,
  };
}

export function moduleHistoryRoute({ backend }: Context): ApiRoute {
  return route({
    method: "GET",
    // Not below `/v1/modules/{module}`, where every name may be an endpoint's.
    path: "/v1/module-stores/{module}/history",
    params: { module: readWith(ModuleName.fromJSON).meta({ type: "string", pattern: "^[a-z][a-zA-Z0-9-]*$" }) },
    query: {
      store: z.string().min(1).optional().describe("Only those to this store."),
      key: readWith((text) => partsIn(text as string))
        .meta({ type: "string" })
        .optional()
        .describe(
          "Only those to this entry of `store`. It is JSON; text that cannot be taken for that needs no quotes.",
        ),
      ...PAGING,
    },
    docs: {
      operation: "listModuleHistory",
      tag: "System",
      summary: "List the writes to a module's stores",
      description: "Newest first. An entry is there once for each block that changed it.",
      reply: pageOf("StoreWrite", Write),
      problems: { 404: "No such module is installed." },
    },
    answer: (call) =>
      withSnapshot(backend, ({ state, chain, index }) => {
        const { module } = call.params;
        const { store, key } = call.query;
        if (key !== undefined && store === undefined) throw badParameter("key", "It needs `store`");
        if (state.get(pins.storedKey(module)) === undefined) throw notFound(`No module ${quote(module)} is installed`);
        const within = store === undefined ? "" : textKey(store) + partsKey(key ?? []);
        const { total, olderThan } = index.writes(storeEntries.tag + textKey(module) + within);
        return page(call, {
          total,
          cursor: ChainPlace,
          rows: olderThan,
          place: (position) => position,
          item: (position) => itemAt(chain, position),
        });
      }),
  });
}
