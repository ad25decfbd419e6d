import type { Predicate, QueryName, Selector, Shape } from "../../data-model/index.js";
import type { Context } from "../context.js";
import { command, type Declaration, group, optional, required, toggle, type ValuesOf } from "../declare.js";
import { id, integer, oneOf } from "../values.js";

const PAGING = {
  limit: optional("--limit <count>", "show at most this many", integer(1n)),
  offset: optional("--offset <count>", "skip this many first", integer(0n)),
  fetchSize: optional("--fetch-size <count>", "rows in each reply of the peer; all are shown", integer(1n, 10_000n)),
  sortKey: optional("--sort-by-metadata-key <key>", "order by the JSON text under this key", id("Name")),
  order: optional("--order <order>", "asc, or desc, which reads every row to turn them round", oneOf("asc", "desc")),
};

export interface Listing extends Partial<ValuesOf<typeof PAGING>> {
  readonly query: QueryName;
  readonly arguments?: unknown;
  readonly predicate?: Predicate;
  /** With one selector a row is its value, and with several an array. */
  readonly selectors?: readonly Selector[] | undefined;
}

export async function showList(context: Context, listing: Listing): Promise<void> {
  context.show(await (await import("../actions/queries.js")).list(context, listing));
}

/** `list all` and `list filter`. `match` is a predicate for the example. */
export function list(plural: string, query: QueryName, match: string): Declaration {
  const select = optional("--select <fields>", "a JSON5 array of the fields to show", (text, model) => {
    const selectors = model.fromJson5(model.scale.vec((model.QUERIES[query].row as Shape).selector), text);
    if (selectors.length === 0) throw new Error("it must name a field");
    return selectors;
  });
  const predicate = required("<predicate>", "JSON5: Atom, Not, And or Or around a field's test", (text, model) =>
    model.fromJson5(model.predicateCodec(model.QUERIES[query].row as Shape), text),
  );
  // A peer is nothing but its id.
  const [ids, field] = query === "FindPeers" ? [undefined, "PublicKey"] : [[{ path: ["Id"] }], "Id"];
  return group("list", `list ${plural}`, [
    command("all", {
      summary: `list the ids of all ${plural}`,
      flags: { verbose: toggle("-v, --verbose", "show each in full"), ...PAGING, select },
      examples: ["%", "% --verbose --offset 20 --limit 10", `% --select '[{${field}: {Atom: null}}]'`],
      run: ({ verbose, select, ...paging }, context) =>
        showList(context, { query, ...paging, selectors: select ?? (verbose ? undefined : ids) }),
    }),
    command("filter", {
      summary: `show the ${plural} that pass a test`,
      flags: { predicate, ...PAGING, select },
      examples: [`% '{Atom: ${match}}'`],
      run: ({ select, ...rest }, context) => showList(context, { query, ...rest, selectors: select }),
    }),
  ]);
}

export const IN_WONDERLAND = '{Id: {Domain: {Atom: {Equals: "wonderland"}}}}';

export function named(start: string): string {
  return `{Id: {Name: {Atom: {StartsWith: "${start}"}}}}`;
}
