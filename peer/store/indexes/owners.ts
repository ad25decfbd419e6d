// An event names a thing's new owner but not its last, and a domain's removal names nothing that goes with it.
// A block's diff fills those gaps: it shows what the block found, where that differs from what it left.
import {
  type AccountId,
  type DomainEvent,
  type DomainId,
  domainOf,
  KeyReader,
  type Receipt,
} from "../../../data-model/index.js";
import type { Diff, Key, Subject } from "../../ledger/storage.js";
import * as tables from "../../ledger/world/tables.js";
import { toBytes } from "../records.js";
import { type Handle, handleOf } from "./lists.js";
import { domainEventOf } from "./subjects.js";

type Thing = Subject | DomainId;

const SUBJECT_ROWS = new Map<Key, (key: KeyReader) => Subject>([
  [tables.accounts.tag, (key) => key.account()],
  [tables.definitions.tag, (key) => key.definition()],
  [tables.nfts.tag, (key) => key.nft()],
]);

/** In these, the thing follows its owner. */
const OWNER_ROWS = new Map<Key, (key: KeyReader) => Thing>([
  [tables.domainsByOwner.tag, (key) => key.text()],
  [tables.definitionsByOwner.tag, (key) => key.definition()],
  [tables.nftsByOwner.tag, (key) => key.nft()],
]);

/** A thing's beginning, end or change of hands. */
interface Turn {
  readonly kind: "Created" | "Deleted" | "OwnerChanged";
  readonly thing: Thing;
  readonly isDomain: boolean;
  readonly owner: AccountId | undefined;
}

function turnOf(outer: DomainEvent): Turn | undefined {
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

/** Follows one block's events, in order. */
export class Owners {
  readonly #receipts: readonly Receipt[];
  readonly #owners = new Map<Handle, AccountId | undefined>();
  /** By domain, the subjects that are known to be there. */
  readonly #members = new Map<Handle, Map<Handle, Subject>>();
  #lastOwners: Map<Handle, AccountId> | undefined;

  constructor(diff: Diff, receipts: readonly Receipt[]) {
    this.#receipts = receipts;
    for (const [key, value] of diff) {
      if (value !== null) continue;
      const [subject, thing] = [SUBJECT_ROWS.get(key.charAt(0)), OWNER_ROWS.get(key.charAt(0))];
      if (subject !== undefined) this.#admit(subject(new KeyReader(toBytes(key))));
      if (thing === undefined) continue;
      const reader = new KeyReader(toBytes(key));
      const owner = reader.account();
      this.#owners.set(handleOf(thing(reader)), owner);
    }
  }

  follow(event: DomainEvent): Upshot | undefined {
    const turn = turnOf(event);
    if (turn === undefined) return undefined;
    const { kind, thing, isDomain, owner } = turn;
    const removed = kind === "Deleted" ? this.#expel(turn) : [];
    const created = kind === "Created" && !isDomain ? (thing as Subject) : undefined;
    if (created !== undefined) this.#admit(created);
    const losers = kind === "Created" ? [] : [thing, ...removed].flatMap((lost) => this.#ownerOf(lost) ?? []);
    this.#owners.set(handleOf(thing), owner);
    return { created, removed, losers };
  }

  #admit(subject: Subject): void {
    const domain = handleOf(domainOf(subject));
    const members = this.#members.get(domain) ?? new Map();
    this.#members.set(domain, members.set(handleOf(subject), subject));
  }

  /** The subjects that go: itself, or a domain's. */
  #expel({ thing, isDomain }: Turn): Subject[] {
    if (!isDomain) {
      this.#members.get(handleOf(domainOf(thing as Subject)))?.delete(handleOf(thing));
      return [thing as Subject];
    }
    const members = [...(this.#members.get(handleOf(thing))?.values() ?? [])];
    this.#members.delete(handleOf(thing));
    return members;
  }

  #ownerOf(thing: Thing): AccountId | undefined {
    const handle = handleOf(thing);
    if (this.#owners.has(handle)) return this.#owners.get(handle);
    // The diff shows no change of owner, so the block ends with the one that it began with.
    this.#lastOwners ??= lastOwners(this.#receipts);
    return this.#lastOwners.get(handle);
  }
}

function lastOwners(receipts: readonly Receipt[]): Map<Handle, AccountId> {
  const owners = new Map<Handle, AccountId>();
  for (const event of receipts.flatMap(({ events }) => events)) {
    const inner = domainEventOf(event);
    const turn = inner && turnOf(inner);
    if (turn?.owner !== undefined) owners.set(handleOf(turn.thing), turn.owner);
  }
  return owners;
}
