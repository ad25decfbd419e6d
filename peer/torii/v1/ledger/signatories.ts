// The accounts of one key. Accounts sort by domain, so this looks once into each domain that has any.
import { type DomainId, type PublicKey, type RoleId, scale } from "../../../../data-model/index.js";
import type { Key, StateReader } from "../../../ledger/storage.js";
import { publicKeyKey, textKey } from "../../../ledger/world/keys.js";
import { accounts, domainSizes, roleHolders } from "../../../ledger/world/tables.js";
import type { Context } from "../../context.js";
import type { Reply } from "../../http/replies.js";
import { LIMITS } from "../../limits.js";
import { type ListCall, page, placeOf } from "../page.js";

interface KeyFilters {
  readonly signatory: PublicKey;
  readonly domain?: DomainId | undefined;
  readonly role?: RoleId | undefined;
}

interface Found {
  readonly total: number;
  /** Keys within the table of accounts: those after the cursor, and at least one more than a page can take. */
  readonly keys: readonly Key[];
}

/** A step ends after so many domains, or after an account, whose row may be large. */
const DOMAINS_PER_STEP = 128;

/** A new walk for each step, so that none stays open between them. */
function domainsAfter(state: StateReader, last: Key | undefined): Key[] {
  const domains: Key[] = [];
  for (const [key] of state.range(domainSizes.tag, last && domainSizes.tag + last)) {
    if (domains.push(key.slice(domainSizes.tag.length)) === DOMAINS_PER_STEP) break;
  }
  return domains;
}

function* search(state: StateReader, only: KeyFilters, after: Key): Generator<void, Found> {
  const table = only.role === undefined ? accounts.tag : roleHolders.tag + textKey(only.role);
  const signatory = publicKeyKey(only.signatory);
  const keys: Key[] = [];
  let [total, sizeBeforeLast] = [0, 0];
  let domains = only.domain === undefined ? domainsAfter(state, undefined) : [textKey(only.domain)];
  for (; domains.length > 0; yield) {
    for (const key of domains.map((domain) => domain + signatory)) {
      if (state.get(table + key) === undefined) continue;
      total++;
      if (key > after && keys.length <= LIMITS.pageItems && sizeBeforeLast < LIMITS.pageBytes) {
        sizeBeforeLast += keys.at(-1)?.length ?? 0;
        keys.push(key);
      }
      yield;
    }
    domains = domains.length < DOMAINS_PER_STEP ? [] : domainsAfter(state, domains.at(-1));
  }
  return { total, keys };
}

/** A page of `/v1/accounts` with a `signatory`, a step at a time. */
export function* accountsOfKey({ backend }: Context, call: ListCall, only: KeyFilters): Generator<void, Reply> {
  const after = Buffer.from(placeOf(call, scale.bytes) ?? []).toString("latin1");
  const snapshot = backend.snapshot();
  try {
    const { total, keys } = yield* search(snapshot.state, only, after);
    const { codec, tag } = accounts;
    return page(call, {
      total,
      cursor: scale.bytes,
      rows: () => keys,
      place: (key) => Buffer.from(key, "latin1"),
      item: (key) => codec.toJSON(codec.decode(snapshot.state.get(tag + key) as Uint8Array, { trusted: true })),
    });
  } finally {
    snapshot.release();
  }
}
