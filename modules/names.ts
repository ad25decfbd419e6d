// Names for accounts, such as alice@wonderland. People pay to them, so one rule shapes all of this: a name passes to
// another account only from its holder, or after it has stood for nobody throughout a grace period.
// There is no hook here, so that transactions which have nothing to do with names cost nothing more.
import { canonicalName, isAccountName } from "../data-model/index.js";
import { type AccountId, type CheckContext, defineModule, domainOf, reject, types, z } from "../module/index.js";
import { changeRecord, checkFree, checkReceiver, claimDomain, drop, save, startTerm } from "./names/change.js";
import { accountOf, active, existing, find, keyOf, nameOf, statusOf, viewOf } from "./names/lookup.js";
import {
  type Declared,
  events,
  key,
  MAX_LOOKUPS,
  MAX_RECORD_LENGTH,
  mandate,
  name,
  named,
  PAGE_SIZE,
  records,
  span,
  stores,
  view,
} from "./names/schema.js";

function isManager({ ledger, caller, holds }: CheckContext<Declared>, { name }: { name: string }): boolean {
  const [domain] = keyOf(name);
  const owner = ledger.domain(domain)?.owned_by ?? reject(`There is no domain ${domain}`);
  return owner === caller || holds("CanManageNames", { domain, owner });
}

function isHolder(context: CheckContext<Declared>, { name }: { name: string }): boolean {
  return existing(context, name).account === context.caller;
}

export default defineModule({
  name: "names",
  version: "1.0.0",
  description: "Names for accounts, such as alice@wonderland",
  stores,
  events,
  permissions: {
    CanManageNames: {
      description: "Gives, renews and releases a domain's names, while `owner` owns it",
      payload: mandate,
      mayGrant: ({ ledger, caller }, { domain, owner }) =>
        caller === owner && ledger.domain(domain)?.owned_by === owner,
    },
  },
  genesis: {
    params: z.strictObject({ grace_ms: span.optional() }),
    run({ stores }, { grace_ms }) {
      if (grace_ms !== undefined) stores.grace.set(grace_ms);
    },
  },
  instructions: {
    register: {
      description: "The domain's owner names an account of that domain. Without a term the name never expires",
      params: named.extend({ account: types.account, term_ms: span.nullish() }),
      allow: isManager,
      run(context, { name, account, term_ms = null }) {
        checkFree(context, name, account);
        checkReceiver(context, name, account);
        claimDomain(context, domainOf(account));
        context.stores.records.delete(keyOf(name));
        startTerm(context, "registered", { name, account, term_ms });
      },
    },
    renew: {
      description: "Starts the term anew. The holder or the domain's owner may, and only the owner gives another term",
      params: named.extend({ term_ms: span.nullish() }),
      allow: (context, params) =>
        (params.term_ms === undefined && isHolder(context, params)) || isManager(context, params),
      run(context, { name, term_ms }) {
        const found = existing(context, name);
        if (found.released) reject(`The name ${name} is released. The domain's owner can register it again`);
        if (statusOf(context, found) !== "active") checkReceiver(context, name, found.account);
        startTerm(context, "renewed", { ...found, term_ms: term_ms === undefined ? found.term_ms : term_ms });
      },
    },
    transfer: {
      description: "The holder hands the name, without its text records, to another account of the domain",
      params: named.extend({ to: types.account }),
      allow: isHolder,
      run(context, { name, to }) {
        const found = active(context, name);
        checkReceiver(context, name, to);
        save(context, { ...found, account: to });
        context.stores.records.delete(keyOf(name));
        context.emit("transferred", { name, account: to, from: found.account });
      },
    },
    release: {
      description: "The holder or the domain's owner ends the name, which starts its grace period",
      params: named,
      allow: (context, params) => isHolder(context, params) || isManager(context, params),
      run(context, { name }) {
        const found = existing(context, name);
        if (found.released) reject(`The name ${name} is released already`);
        const expires_ms = Math.min(context.time, found.expires_ms ?? context.time);
        save(context, { ...found, expires_ms, released: true });
        context.stores.records.delete(keyOf(name));
        context.emit("released", { name, account: found.account });
      },
    },
    setRecord: {
      description: "The holder publishes a text under a key",
      params: named.extend({ key, value: z.string().max(MAX_RECORD_LENGTH) }),
      allow: isHolder,
      run: (context, { name, key, value }) => changeRecord(context, name, key, value),
    },
    removeRecord: {
      description: "The holder removes a text record",
      params: named.extend({ key }),
      allow: isHolder,
      run: (context, { name, key }) => changeRecord(context, name, key),
    },
    expect: {
      description: "Changes nothing, and rejects the transaction unless each name stands for the given account now",
      params: z.strictObject({ names: z.array(named.extend({ account: types.account })).max(MAX_LOOKUPS) }),
      allow: "anyone",
      run(context, { names }) {
        for (const { name, account } of names) {
          if (active(context, name).account !== account) reject(`The name ${name} stands for another account`);
        }
      },
    },
  },
  tasks: {
    expire: {
      params: named,
      run({ stores, emit }, { name }) {
        const found = stores.names.get(keyOf(name));
        if (found !== undefined) emit("expired", { name, account: found.account });
      },
    },
    drop: { params: named, run: (context, { name }) => drop(context, name) },
  },
  endpoints: {
    resolve: {
      description: "The account that has each name now, or null",
      params: z.strictObject({ names: z.array(name).max(MAX_LOOKUPS) }),
      result: z.object({ accounts: z.array(types.account.nullable()) }),
      run: (context, { names }) => ({ accounts: names.map((each) => accountOf(context, each)) }),
    },
    reverse: {
      description: "The name that each account has now, or null",
      params: z.strictObject({ accounts: z.array(types.account).max(MAX_LOOKUPS) }),
      result: z.object({ names: z.array(z.string().nullable()) }),
      run: (context, { accounts }) => ({ names: accounts.map((each) => nameOf(context, each)) }),
    },
    get: {
      description: "A name with its status and its text records, or null",
      params: named,
      result: view.extend({ records }).nullable(),
      run(context, { name }) {
        const found = find(context, name);
        if (found === undefined) return null;
        return { ...viewOf(context, found), records: context.stores.records.get(keyOf(name)) ?? {} };
      },
    },
    list: {
      description: "A page of a domain's names. Give its `next` as `after` for the following one",
      params: z.strictObject({ domain: types.domain, after: name.optional() }),
      result: z.object({ items: z.array(view), next: z.string().nullable() }),
      run(context, { domain, after }) {
        const start = after === undefined ? undefined : ([domain, keyOf(after)[1]] as const);
        const page = context.stores.names.range({ prefix: [domain], after: start, limit: PAGE_SIZE });
        const items = page.flatMap(({ value }) => (find(context, value.name) ? viewOf(context, value) : []));
        return { items, next: page[PAGE_SIZE - 1]?.value.name ?? null };
      },
    },
  },
  methods: {
    /** The account that has a name now, or `null`. */
    resolve: (context, name: string): AccountId | null =>
      isAccountName(name) ? accountOf(context, canonicalName(name)) : null,
    /** The name that an account has now, or `null`. */
    nameOf: (context, account: AccountId): string | null => nameOf(context, account),
  },
});
