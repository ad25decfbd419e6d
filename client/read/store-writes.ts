import { Json, stringifyJson } from "../../data-model/index.js";
import type { RequestOptions } from "../deadline.js";
import { parseValue } from "../input.js";
import { inModuleJson, mayNameAccounts } from "../names/replace.js";
import { resolving } from "../names/resolve.js";
import type { Torii } from "../transport/torii.js";
import { StoreWrite } from "./items.js";
import { type List, list, type Parameters } from "./list.js";

/** The key goes as JSON, with ids in place of names where the store's schema has accounts. */
export function storeWrites(
  torii: Torii,
  module: string,
  filters: Parameters,
  shared: RequestOptions,
): List<StoreWrite> {
  const key = parseValue(filters.key ?? null);
  const keyText = async (options: RequestOptions): Promise<string | null> => {
    if (!mayNameAccounts(key)) return key.text === "null" ? null : key.text;
    return resolving(
      torii,
      (replacer) => {
        const schema = replacer.describe(module)?.stores[`${filters.store}`]?.key;
        return stringifyJson(inModuleJson(Json.toJSON(key), schema, replacer));
      },
      options,
    );
  };
  return list(
    torii,
    (id) => `v1/module-stores/${id}/history`,
    StoreWrite,
    { id: module, filters },
    shared,
    async (_, { id }, options) => ({ id, filters: { ...filters, key: await keyText(options) } }),
  );
}
