/**
 * Plugins run beside a peer, off the chain. They follow committed events, keep a database and add endpoints.
 *
 * @module
 */
import type { z } from "zod";
import type { CommittedEvent } from "../client/events/follow.js";
import type { Followed, Wanted } from "../client/events/match.js";
import type { LedgerReader } from "../client/read/reader.js";
import type { PlainJson } from "../data-model/index.js";

export { z } from "zod";

/** Text keys with JSON values. `T` is your word for what you stored. */
export interface DatabaseReader {
  get<T = PlainJson>(key: string): T | undefined;
  /** Those whose key starts with `prefix` and is above `after`, ascending by their UTF-8 bytes. Read as you go. */
  entries<T = PlainJson>(prefix?: string, after?: string): Iterable<[key: string, value: T]>;
}

export interface Database extends DatabaseReader {
  /** Amounts become text, as in `JSON.stringify`. What JSON cannot hold is refused. */
  set(key: string, value: unknown): void;
  delete(key: string): void;
}

export interface EndpointContext<Options> {
  /** The plugin's table in the peer's settings. */
  readonly options: Options;
  /** What is on disk. */
  readonly db: DatabaseReader;
  /** The ledger as it is now, which may be long after the event. It may read whatever `torii.read_access` is. */
  readonly reader: LedgerReader;
  /** Writes to the peer's log. */
  readonly log: Readonly<Record<"debug" | "info" | "warn" | "error", (text: string) => void>>;
}

export interface EventContext<Options> extends EndpointContext<Options> {
  /** Its writes reach the disk together with the event's id, or not at all. */
  readonly db: Database;
  /** How often this process has tried the event, this time included. */
  readonly attempt: number;
}

export interface Endpoint<Options, Params = unknown> {
  readonly description?: string;
  /** Without it, the endpoint takes none. */
  readonly params?: Params & z.ZodType;
  readonly result?: z.ZodType;
  handler(params: z.output<Params>, context: EndpointContext<Options>): unknown;
}

export interface Plugin<Options = unknown, W extends Wanted = Wanted, P = Record<string, unknown>> {
  /** Checks the plugin's table in the peer's settings. Without it, the plugin takes no options. */
  readonly options?: z.ZodType<Options>;
  /** What `follow` takes. The default is all events. */
  readonly events?: W | ((options: Options) => W);
  /** Where it starts when it has no database yet. The default is `"genesis"`. */
  readonly from?: "genesis" | "now";
  /** Gets each event in order, after the last has been handled. If it throws, it gets the same event again. */
  onEvent?(event: CommittedEvent<Followed<W>>, context: EventContext<Options>): unknown;
  readonly endpoints?: { readonly [Name in keyof P]: Endpoint<Options, P[Name]> };
}

/**
 * Infers the types within a plugin. Make the result its file's default export.
 *
 * @example
 * export default definePlugin({
 *   events: { type: "Nft.Created" },
 *   onEvent: (_, { db }) => db.set("count", (db.get<number>("count") ?? 0) + 1),
 *   endpoints: { getCount: { handler: (_, { db }) => db.get("count") ?? 0 } },
 * });
 */
export function definePlugin<Options, const W extends Wanted, P>(plugin: Plugin<Options, W, P>): Plugin<Options, W, P> {
  return plugin;
}
