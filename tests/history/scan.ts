// What the indexes should say, by a plain scan of whole blocks and of the world.
import { domainOf, Receipt, splitAssetId } from "hifumi/data-model";
import { expect } from "vitest";
import { accountKey, definitionKey, textKey } from "../../peer/ledger/world/keys.js";
import { NOBODY, TABLES } from "../ledger/chain.js";

const ID_FIELDS = ["id", "owned_by", "new_owner", "account", "authority", "asset", "asset_definition", "nft", "target"];
const isSubject = (id) => typeof id === "string" && /[@#$]/.test(id);

function unwrap(variant) {
  const inner = variant.value?.kind === undefined ? { path: [], value: variant.value } : unwrap(variant.value);
  return { path: [variant.kind, ...inner.path], value: inner.value };
}

function namedIn(value) {
  const named = [value, ...ID_FIELDS.map((field) => value?.[field])].filter(isSubject);
  return named.flatMap((id) => (/#.*@/.test(id) ? Object.values(splitAssetId(id)) : id));
}

/** Follows every owner and every trigger from genesis on, which the indexes never do. */
class Scan {
  histories = new Map();
  transactions = [];
  #owners = new Map();
  #triggers = new Map();

  receipt(place, { subject, rejection, events }, transaction) {
    const { authority, instructions } = transaction?.payload ?? {};
    const action = transaction ? { authority, executable: instructions } : this.#triggers.get(subject.value);
    const status = rejection ? "rejected" : "approved";
    if (transaction) this.transactions.unshift({ place, authority, status });
    const entries = new Map();
    const entryOf = (id) => {
      const fresh = { ...place, subject, rejection, authority: action.authority, events: [], removed: false };
      return entries.get(id) ?? entries.set(id, fresh).get(id);
    };
    if (action) entryOf(action.authority);
    const unwrapped = events.map(unwrap);
    const isTransferAt = (at) =>
      [at, at + 1].map((i) => unwrapped[i]?.path.slice(-2)).join() === "Asset,Removed,Asset,Added";
    for (const [at, event] of unwrapped.entries()) {
      const halves = [isTransferAt(at) && at + 1, isTransferAt(at - 1) && at - 1].map((i) => unwrapped[i]?.value);
      const concerned = [event.value, ...halves].flatMap(namedIn).concat(this.#follow(event, action, entryOf));
      for (const id of new Set(concerned)) entryOf(id).events.push(events[at]);
    }
    for (const [id, entry] of entries) this.histories.set(id, [entry, ...(this.histories.get(id) ?? [])]);
  }

  /** Returns whom the event concerns without naming them. */
  #follow({ path, value }, action, entryOf) {
    const [what, how] = path.slice(-2);
    const id = value?.id ?? value?.domain ?? value?.nft ?? value?.asset_definition ?? value;
    if (what === "Trigger" && how === "Created") {
      const made = action.executable.value.map(({ value: box }) => box.value?.object);
      this.#triggers.set(id, made.findLast((it) => it?.action && it.id === id).action);
    }
    if (what === "Trigger") return ["Created", "Deleted"].includes(how) ? [this.#triggers.get(id).authority] : [];
    if (!["Domain", "Account", "AssetDefinition", "Nft"].includes(what)) return [];
    const before = this.#owners.get(id) ?? [];
    if (how === "Created" && what !== "Domain") entryOf(id).removed = false;
    if (how === "Created" || how === "OwnerChanged")
      this.#owners.set(id, [value.owned_by ?? value.new_owner ?? []].flat());
    if (how !== "Deleted") return how === "OwnerChanged" ? before : [];
    const gone = [...this.#owners].filter(([it]) => it === id || (isSubject(it) && domainOf(it) === id));
    for (const [it] of gone) {
      this.#owners.delete(it);
      if (isSubject(it)) entryOf(it).removed = true;
    }
    return gone.flat(2).filter(isSubject);
  }
}

function scanChain(chain) {
  const scan = new Scan();
  for (let height = 1; height <= chain.height; height++) {
    const { transactions } = chain.block(height).payload;
    for (const [index, leaf] of chain.leaves(height, "receipts").entries()) {
      scan.receipt({ height, index }, Receipt.decode(leaf, { trusted: true }), transactions[index]);
    }
  }
  return scan;
}

const placeOf = ({ height, index }) => ({ height, index });

/** Also from its middle on, and from a place that is not in it. */
function expectListing({ total, olderThan }, places, label) {
  expect([total, [...olderThan()].map(placeOf)], label).toEqual([places.length, places]);
  const middle = places[places.length >> 1] ?? { height: 0, index: 0 };
  for (const before of [middle, { height: middle.height, index: 2 ** 32 - 1 }]) {
    const older = places.filter(({ height, index }) => (height - before.height || index - before.index) < 0);
    expect([...olderThan(before)].map(placeOf), label).toEqual(older);
  }
}

function expectCounts({ state, index }, subjects) {
  const domains = [...new Set(subjects.map(domainOf))].map(textKey);
  const inDomains = (keys) => keys.flatMap((key) => [key, ...domains.map((domain) => key + domain)]);
  const accounts = subjects.filter((id) => id.includes("@")).map(accountKey);
  const definitions = subjects.filter((id) => id.includes("#")).map(definitionKey);
  for (const [names, prefixes] of [
    ["domains roles triggers", [""]],
    ["accounts definitions nfts assets", inDomains([""])],
    ["domainsByOwner triggersByAuthority accountRoles accountPermissions", accounts],
    ["definitionsByOwner nftsByOwner assets", inDomains(accounts)],
    ["holders", [...domains, ...inDomains(definitions)]],
    ["roleHolders", inDomains(["staff", "guests"].map(textKey))],
  ]) {
    for (const name of names.split(" ")) {
      const keys = Array.from(state.range(TABLES[name].tag), ([key]) => key.slice(1));
      const counts = prefixes.map((prefix) => index.count(TABLES[name], prefix));
      expect(counts, name).toEqual(prefixes.map((prefix) => keys.filter((key) => key.startsWith(prefix)).length));
    }
  }
}

/** Returns the histories. */
export function expectTrueIndexes(store) {
  const snapshot = store.snapshot();
  const { chain, index } = snapshot;
  const { histories, transactions } = scanChain(chain);
  for (const [id, entries] of histories) {
    expectListing(index.history(id), entries.map(placeOf), id);
    const found = Array.from(index.history(id).olderThan(), (at) => ({ ...placeOf(at), ...at.read(Infinity) }));
    expect(
      found.map(({ bytesRead: _, ...entry }) => entry),
      id,
    ).toEqual(entries);
  }
  expect(index.history(NOBODY).total).toBe(0);
  for (const authority of [undefined, NOBODY, ...new Set(transactions.map((it) => it.authority))]) {
    for (const status of [undefined, "approved", "rejected"]) {
      const matching = transactions.filter(
        (it) => (authority ?? it.authority) === it.authority && (status ?? it.status) === it.status,
      );
      const list = index.transactions({ authority, status });
      expectListing(
        list,
        matching.map(({ place }) => place),
        `${authority} ${status}`,
      );
    }
  }
  expectCounts(snapshot, [...histories.keys()]);
  snapshot.release();
  return histories;
}
