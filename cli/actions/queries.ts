import type { Client } from "../../client/node.js";
import {
  EVERY_ROW,
  type JsonObject,
  type JsonValue,
  type Predicate,
  QUERIES,
  type QueryBox,
  QueryOutputBatchBox,
  QueryWithParams,
  SingularQueryBox,
  SingularQueryOutputBox,
  scale,
  WHOLE_ROW,
} from "../../data-model/index.js";
import { warn } from "../../kagami/failure.js";
import type { Entity } from "../commands/entity.js";
import type { Listing } from "../commands/list.js";
import type { Context } from "../context.js";
import { Refusal } from "../exit.js";

/** Scripts written for Iroha know a missing thing by these words. */
export const NO_RESULT = "Expected exactly one query result, got none";

const AnyQuery = scale.enumeration("AnyQueryBox", { Singular: SingularQueryBox, Iterable: QueryWithParams });

/** Every row, with one item for each selector. Nothing is printed before the end, so output is never half a list. */
async function rowsOf(client: Client, query: QueryWithParams): Promise<JsonValue[][]> {
  const rows: JsonValue[][] = [];
  for await (const batch of client.rawQuery(query)) {
    const columns = batch.map(
      (column) => (QueryOutputBatchBox.toJSON(column) as JsonObject)[column.kind] as JsonValue[],
    );
    for (const index of columns[0]?.keys() ?? []) rows.push(columns.map((column) => column[index] as JsonValue));
  }
  return rows;
}

export async function list(context: Context, listing: Listing): Promise<JsonValue[]> {
  const { predicate = EVERY_ROW, selectors = WHOLE_ROW, limit = null, offset = 0n } = listing;
  if (listing.sortKey !== undefined && !("Metadata" in QUERIES[listing.query].row.fields)) {
    warn("These cannot be sorted by metadata, so they keep their usual order");
  }
  // A peer sorts in one direction only.
  const reversed = listing.order === "desc";
  const rows = await rowsOf(await context.client(), {
    query: {
      kind: listing.query,
      value: { query: listing.arguments ?? null, predicate, selector: selectors },
    } as QueryBox,
    params: {
      pagination: reversed ? { limit: null, offset: 0n } : { limit, offset },
      sorting: { sort_by_metadata_key: listing.sortKey ?? null },
      fetch_size: { fetch_size: listing.fetchSize ?? null },
    },
  });
  const page = reversed ? rows.reverse().slice(Number(offset), Number(offset + (limit ?? BigInt(rows.length)))) : rows;
  return selectors.length === 1 ? page.map(([only]) => only as JsonValue) : page;
}

export async function findOne(context: Context, entity: Entity, id: string, key?: string): Promise<JsonValue> {
  const predicate: Predicate = { kind: "Atom", value: { path: ["Id"], test: "Equals", operand: id } };
  const path = entity.name === "trigger" ? ["Action", "Metadata", "Key"] : ["Metadata", "Key"];
  const selectors = key === undefined ? WHOLE_ROW : [{ path, key }];
  const [found] = await list(context, { query: entity.query, predicate, selectors });
  if (found !== undefined) return found;
  const zero = entity.name === "asset" ? " A balance of zero is not stored." : "";
  throw new Refusal(`There is no ${entity.noun} \`${id}\`. ${NO_RESULT}`, `\`list all\` shows the ids.${zero}`);
}

export async function queryFromStdin(context: Context): Promise<JsonValue> {
  const { kind, value } = await context.read(AnyQuery, "a query");
  const client = await context.client();
  if (kind === "Iterable") return rowsOf(client, value);
  return SingularQueryOutputBox.toJSON(
    value.kind === "FindParameters"
      ? SingularQueryOutputBox.Parameters(await client.find.parameters())
      : SingularQueryOutputBox.ExecutorDataModel(await client.find.executorDataModel()),
  );
}
