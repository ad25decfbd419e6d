// What `follow` is asked for, as the query of `/v1/events`.
import { type EventBox, EventFilterBox, matchesFilter, stringifyJson } from "../../data-model/index.js";
import { checked, invalid, oneOrMany } from "../input.js";
import type { EventType, LedgerEvent } from "./event.js";
import type { EventOf } from "./filters.js";

type Passing = `Transaction.${"Queued" | "Expired"}` | `Block.${"Created" | "Approved" | "Rejected" | "Committed"}`;
type CommittedType = Exclude<EventType, Passing>;
type FamilyOf<T> = T extends `${infer Family}.${string}` ? Family : never;
type OneOrMany<T> = T | readonly T[] | undefined;

/** An event must fit every field that is given, by any of its values. `{}` matches all. */
export interface EventMatch {
  /** Such as `"Asset.Added"`, or `"Asset"` for all that begin so. */
  readonly type?: OneOrMany<CommittedType | FamilyOf<CommittedType>>;
  /** Changes to the account and its balances, what it comes to own, its calls of triggers, and modules' events that name it. */
  readonly account?: OneOrMany<string>;
  /** Changes to the domain and to all in it. A balance is in its holder's domain and in its definition's. */
  readonly domain?: OneOrMany<string>;
  /** Changes to the asset definition, and to all balances of it. */
  readonly definition?: OneOrMany<string>;
  readonly asset?: OneOrMany<string>;
  readonly nft?: OneOrMany<string>;
  /** Changes to the role, and to who has it. */
  readonly role?: OneOrMany<string>;
  /** Changes to the trigger, calls of it, and all that its runs do. */
  readonly trigger?: OneOrMany<string>;
  readonly peer?: OneOrMany<string>;
  /** What a module emits: all, as `hello`, or one kind, as `hello/created`. */
  readonly module?: OneOrMany<string>;
  /** The events and the outcome of the transaction with this hash. */
  readonly transaction?: OneOrMany<string>;
}

/** A match, or filters made with `on`, of which an event must pass any. */
export type Wanted = EventMatch | EventFilterBox | readonly EventFilterBox[];

type Typed<T> = T extends readonly (infer Item)[] ? Typed<Item> : T extends string ? T | `${T}.${string}` : string;

/** The events that `follow` can bring for it. */
export type Followed<W> = Extract<
  W extends EventFilterBox | readonly EventFilterBox[] ? EventOf<W> : LedgerEvent,
  { readonly type: CommittedType & (W extends { readonly type: infer T } ? Typed<T> : string) }
>;

/** Half of what a peer takes for a request's head, which is also all that most proxies take for a URL. */
const MAX_QUERY_LENGTH = 7500;

export interface Selector {
  readonly query: string;
  /** Applies the filters that did not fit the query. */
  passes(event: EventBox): boolean;
}

function isMatch(wanted: Wanted): wanted is EventMatch {
  return typeof wanted === "object" && wanted !== null && !Array.isArray(wanted) && !("value" in wanted);
}

export function queryOf(fields: object): string {
  const pairs = Object.entries(fields).flatMap(([name, values]) => {
    if (values === undefined) return [];
    if (values?.length === 0) throw invalid(`With \`${name}\` empty, no event would ever come`, "Leave it out.");
    return oneOrMany(values).map((value) => [name, String(value)]);
  });
  return new URLSearchParams(pairs).toString();
}

export function selectorFor(wanted: Wanted): Selector {
  if (isMatch(wanted)) {
    const query = queryOf(wanted);
    if (query.length <= MAX_QUERY_LENGTH) return { query, passes: () => true };
    throw invalid("The match has too many values for a URL", "Give filters made with `on`, which may be any number.");
  }
  const filters = oneOrMany(wanted);
  const hint = "Give {} for all events, a match such as { account }, or filters made with `on`.";
  const filter = checked("filter", hint, () =>
    filters.map((each) => {
      EventFilterBox.encode(each);
      return stringifyJson(EventFilterBox.toJSON(each));
    }),
  );
  const query = queryOf({ filter });
  if (query.length <= MAX_QUERY_LENGTH) return { query, passes: () => true };
  return { query: "", passes: (event) => filters.some((each) => matchesFilter(each, event)) };
}
