// An event names a thing's new owner but not its last, and a domain's removal names nothing that goes with it.
// A block's diff fills those gaps: it shows what the block found, where that differs from what it left.
import {
  type AccountId,
  type DomainId,
  domainOf,
  type EventBox,
  KeyReader,
  type Receipt,
} from "../../../data-model/index.js";
import type { Diff, Key, Subject } from "../../ledger/storage.js";
import * as tables from "../../ledger/world/tables.js";
import { toBytes } from "../records.js";
import { type Handle, handleOf } from "./lists.js";
import { domainEventOf } from "./subjects.js";

type Thing = Subject | DomainId;

/** A thing, and its owner unless it is an account. */
interface Holding {
  readonly thing: Thing;
  readonly isDomain: boolean;
  readonly owner: AccountId | undefined;
}

function owned(isDomain: boolean, thingIn: (key: KeyReader) => Thing): (key: KeyReader) => Holding {
  return (key) => ({ owner: key.account(), thing: thingIn(key), isDomain });
}

/** The rows that are there for as long as a thing is, and has one owner. */
const ROWS = new Map<Key, (key: KeyReader) => Holding>([
  [tables.accounts.tag, (key) => ({ thing: key.account(), isDomain: false, owner: undefined })],
  [tables.domainsByOwner.tag, owned(true, (key) => key.text())],
  [tables.definitionsByOwner.tag, owned(false, (key) => key.definition())],
  [tables.nftsByOwner.tag, owned(false, (key) => key.nft())],
]);

function* holdingsIn(diff: Diff, which: "removed" | "written"): Iterable<Holding> {
  for (const [key, value] of diff) {
    const read = (value === null) === (which === "removed") ? ROWS.get(key.charAt(0)) : undefined;
    if (read !== undefined) yield read(new KeyReader(toBytes(key)));
  }
}

/** A thing's beginning, end or change of hands. */
interface Turn extends Holding {
  readonly kind: "Created" | "Deleted" | "OwnerChanged";
}

function turnOf(event: EventBox): Turn | undefined {
  const outer = domainEventOf(event);
  if (outer === undefined) return undefined;
  const isDomain = outer.kind !== "Account" && outer.kind !== "AssetDefinition" && outer.kind !== "Nft";
  const { kind, value } = isDomain ? outer : outer.value;
  if (kind === "Deleted") return { kind, thing: value, isDomain, owner: undefined };
  if (kind === "Created")
    return { kind, thing: value.id, isDomain, owner: "owned_by" in value ? value.owned_by : undefined };
  if (kind !== "OwnerChanged") return undefined;
  const thing = "domain" in value ? value.domain : "nft" in value ? value.nft : value.asset_definition;
  return { kind, thing, isDomain, owner: value.new_owner };
}

/** What an event brings about. */
export interface Upshot {
  readonly created: Subject | undefined;
  readonly removed: readonly Subject[];
  /** The accounts that no longer own a thing. */
  readonly losers: readonly AccountId[];
}

/** Things with their owners, of which a domain's removal takes all that are in it. */
class Register {
  readonly #holdings = new Map<Handle, Holding>();
  readonly #members = new Map<Handle, Set<Handle>>();

  all(): Iterable<Holding> {
    return this.#holdings.values();
  }

  set(holding: Holding): void {
    const handle = handleOf(holding.thing);
    this.#holdings.set(handle, holding);
    if (holding.isDomain) return;
    const domain = handleOf(domainOf(holding.thing as Subject));
    this.#members.set(domain, (this.#members.get(domain) ?? new Set()).add(handle));
  }

  /** Returns the holdings that the turn ends. */
  apply(turn: Turn): Holding[] {
    const handle = handleOf(turn.thing);
    const handles = turn.kind === "Deleted" ? [handle, ...(this.#members.get(handle) ?? [])] : [handle];
    const ended = handles.flatMap((each) => this.#holdings.get(each) ?? []);
    for (const each of handles) this.#holdings.delete(each);
    if (turn.kind === "Deleted") this.#members.delete(handle);
    else this.set(turn);
    return ended;
  }
}

/** Of the things that a block ends or hands on, those that it found. */
function foundBy(diff: Diff, receipts: readonly Receipt[]): Register {
  const [found, left] = [new Register(), new Register()];
  for (const { events } of receipts) {
    for (const event of events) {
      const turn = turnOf(event);
      if (turn !== undefined) left.apply(turn);
    }
  }
  // What the block leaves, and has no row in its diff for, it has brought back to how it was.
  const written = new Set(Array.from(holdingsIn(diff, "written"), ({ thing }) => handleOf(thing)));
  for (const holding of left.all()) if (!written.has(handleOf(holding.thing))) found.set(holding);
  for (const holding of holdingsIn(diff, "removed")) found.set(holding);
  return found;
}

/** Follows one block's events, in order. */
export class Owners {
  readonly #diff: Diff;
  readonly #receipts: readonly Receipt[];
  /** Most blocks end nothing and hand nothing on, and never need a register. */
  readonly #created: Turn[] = [];
  #register: Register | undefined;

  constructor(diff: Diff, receipts: readonly Receipt[]) {
    this.#diff = diff;
    this.#receipts = receipts;
  }

  follow(event: EventBox): Upshot | undefined {
    const turn = turnOf(event);
    if (turn === undefined) return undefined;
    const subject = turn.isDomain ? undefined : (turn.thing as Subject);
    if (turn.kind === "Created") {
      this.#created.push(turn);
      return { created: subject, removed: [], losers: [] };
    }
    this.#register ??= foundBy(this.#diff, this.#receipts);
    for (const created of this.#created.splice(0)) this.#register.set(created);
    const ended = this.#register.apply(turn);
    const members = ended.flatMap(({ thing, isDomain }) => (isDomain ? [] : (thing as Subject)));
    const removed = turn.kind !== "Deleted" ? [] : subject === undefined ? members : [subject];
    return { created: undefined, removed, losers: ended.flatMap(({ owner }) => owner ?? []) };
  }
}
