// Names for accounts, such as alice@wonderland. People pay to them, so one rule shapes all of this: a name passes to
// another account only from its holder, or after it has stood for nobody throughout a grace period.
// There is no hook here, so that transactions which have nothing to do with names cost nothing more.
import { canonicalName, isAccountName, NAME_RULE } from "../data-model/index.js";
import {
  type AccountId,
  type CheckContext,
  type DomainId,
  defineModule,
  domainOf,
  type Of,
  type ReadContext,
  reject,
  type StateContext,
  types,
  z,
} from "../module/index.js";

const DAY_MS = 86_400_000;
const MAX_SPAN_MS = 36_500 * DAY_MS;
const DEFAULT_GRACE_MS = 30 * DAY_MS;
const MAX_RECORDS = 32;
const MAX_RECORD_LENGTH = 1024;
const MAX_LOOKUPS = 500;
const PAGE_SIZE = 100;

const name = z.string().refine(isAccountName, NAME_RULE).overwrite(canonicalName);
const span = z.int().min(1).max(MAX_SPAN_MS);
const key = z.string().regex(/^[a-z][a-z0-9_.-]{0,63}$/, "A key is a small letter, then up to 63 of a-z 0-9 _ . -");
const records = z.record(z.string(), z.string());

const entry = z.object({
  name: z.string(),
  account: types.account,
  term_ms: z.int().nullable(),
  /** For a released name, the time of its release. */
  expires_ms: z.int().nullable(),
  released: z.boolean(),
  records,
});
type Entry = z.output<typeof entry>;

const view = entry.omit({ released: true }).extend({
  status: z.enum(["active", "expired", "released", "orphaned"]),
  reserved_until_ms: z.int().nullable(),
});
type View = z.output<typeof view>;

const stores = {
  grace: { description: "The grace period, in milliseconds", value: z.int().default(DEFAULT_GRACE_MS) },
  names: { description: "By domain and look", key: z.tuple([types.domain, z.string()]), value: entry },
  holders: { description: "Each account's latest name", key: types.account, value: z.string() },
  domains: { description: "Of the domains that look alike, the one with names", key: z.string(), value: types.domain },
};

const holding = z.object({ name: z.string(), account: types.account });
const events = {
  registered: holding.extend({ expires_ms: z.int().nullable() }),
  renewed: holding.extend({ expires_ms: z.int().nullable() }),
  transferred: holding.extend({ from: types.account }),
  released: holding,
  expired: holding,
  recordChanged: holding.extend({ key: z.string() }),
};

const named = z.strictObject({ name });
const inDomain = z.strictObject({ domain: types.domain });

type Declared = Of<
  typeof stores,
  typeof events,
  { CanManageNames: typeof inDomain },
  Record<"expire" | "drop", typeof named>
>;
type Reading = ReadContext<Declared>;
type Writing = StateContext<Declared>;

/** What is left of text when the eye cannot tell `0` from `o`, `1` or `I` from `l`, or `rn` from `m`. */
function lookOf(text: string): string {
  const alike: Readonly<Record<string, string>> = { 0: "o", 1: "l", i: "l", m: "rn", w: "vv" };
  return text.toLowerCase().replace(/[01imw_.-]/g, (letter) => alike[letter] ?? "");
}

function keyOf(name: string): [DomainId, string] {
  const [label = "", domain = ""] = name.split("@");
  return [domain, lookOf(label)];
}

function reservedUntil({ stores }: Reading, { expires_ms }: Entry): number | null {
  return expires_ms === null ? null : expires_ms + stores.grace.get();
}

/** What holds this name, or one that looks like it. The time decides, and not whether a task has run yet. */
function occupant(context: Reading, name: string): Entry | undefined {
  const found = context.stores.names.get(keyOf(name));
  const end = found && reservedUntil(context, found);
  return end === null || context.time < (end ?? 0) ? found : undefined;
}

function find(context: Reading, name: string): Entry | undefined {
  const found = occupant(context, name);
  return found?.name === name ? found : undefined;
}

function statusOf({ time, ledger }: Reading, { released, expires_ms, account }: Entry): View["status"] {
  if (released) return "released";
  if (expires_ms !== null && time >= expires_ms) return "expired";
  return ledger.account(account) === undefined ? "orphaned" : "active";
}

function viewOf(context: Reading, found: Entry): View {
  const { released: _, ...shown } = found;
  return { ...shown, status: statusOf(context, found), reserved_until_ms: reservedUntil(context, found) };
}

function accountOf(context: Reading, name: string): AccountId | null {
  const found = find(context, name);
  return found !== undefined && statusOf(context, found) === "active" ? found.account : null;
}

function nameOf(context: Reading, account: AccountId): string | null {
  const latest = context.stores.holders.get(account);
  return latest !== undefined && accountOf(context, latest) === account ? latest : null;
}

function existing(context: Reading, name: string): Entry {
  return find(context, name) ?? reject(`There is no name ${name}`);
}

function active(context: Reading, name: string): Entry {
  const found = existing(context, name);
  const status = statusOf(context, found);
  return status === "active" ? found : reject(`The name ${name} is ${status}`);
}

function isManager({ ledger, caller, holds }: CheckContext<Declared>, { name }: { name: string }): boolean {
  const [domain] = keyOf(name);
  const owner = ledger.domain(domain)?.owned_by ?? reject(`There is no domain ${domain}`);
  return owner === caller || holds("CanManageNames", { domain });
}

function isHolder(context: CheckContext<Declared>, { name }: { name: string }): boolean {
  return existing(context, name).account === context.caller;
}

function checkReceiver(context: Reading, name: string, account: AccountId): void {
  if (domainOf(account) !== keyOf(name)[0]) reject(`Only an account of ${keyOf(name)[0]} can have the name ${name}`);
  if (context.ledger.account(account) === undefined) reject(`There is no account ${account}`);
  const other = nameOf(context, account);
  if (other !== null) reject(`That account has the name ${other} already`);
}

/** Otherwise alice@wonder1and could be had by whoever may register a domain. */
function claimDomain({ stores }: Writing, domain: DomainId): void {
  const first = stores.domains.get(lookOf(domain));
  if (first === domain) return;
  if (first !== undefined) reject(`The domain ${domain} looks like ${first}, which has names`);
  stores.domains.set(lookOf(domain), domain);
}

function remove({ stores, tasks }: Writing, { name, account, expires_ms }: Entry): void {
  stores.names.delete(keyOf(name));
  if (stores.holders.get(account) === name) stores.holders.delete(account);
  if (expires_ms === null) return;
  tasks.expire.cancel(expires_ms, { name });
  tasks.drop.cancel(expires_ms + stores.grace.get(), { name });
}

function save(context: Writing, next: Entry): void {
  const { stores, tasks } = context;
  const { name, account, expires_ms, released } = next;
  const before = stores.names.get(keyOf(name));
  if (before !== undefined) remove(context, before);
  stores.names.set(keyOf(name), next);
  if (!released) stores.holders.set(account, name);
  if (expires_ms === null) return;
  // A lookup sees the latest block's time. The task makes a block, so that a name ends on an idle network too.
  if (!released) tasks.expire.schedule(expires_ms, { name });
  tasks.drop.schedule(expires_ms + stores.grace.get(), { name });
}

function startTerm(
  context: Writing,
  event: "registered" | "renewed",
  next: Omit<Entry, "expires_ms" | "released">,
): void {
  const expires_ms = next.term_ms === null ? null : context.time + next.term_ms;
  save(context, { ...next, expires_ms, released: false });
  context.emit(event, { name: next.name, account: next.account, expires_ms });
}

function saveRecords(context: Writing, found: Entry, key: string, records: Entry["records"]): void {
  context.stores.names.set(keyOf(found.name), { ...found, records });
  context.emit("recordChanged", { name: found.name, account: found.account, key });
}

export default defineModule({
  name: "names",
  version: "1.0.0",
  description: "Names for accounts, such as alice@wonderland",
  stores,
  events,
  permissions: {
    CanManageNames: {
      description: "Gives, renews and releases a domain's names, as its owner does",
      payload: inDomain,
      mayGrant: ({ ledger, caller }, { domain }) => ledger.domain(domain)?.owned_by === caller,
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
        const taken = occupant(context, name);
        if (taken !== undefined && taken.account !== account) {
          const subject = taken.name === name ? `The name ${name}` : `The name ${name} looks like ${taken.name}, which`;
          const status = statusOf(context, taken);
          const when =
            status === "orphaned" ? "it is released and its grace period is over" : "its grace period is over";
          reject(status === "active" ? `${subject} is taken` : `${subject} is ${status}, and reserved until ${when}`);
        }
        checkReceiver(context, name, account);
        claimDomain(context, domainOf(account));
        startTerm(context, "registered", { name, account, term_ms, records: {} });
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
        save(context, { ...found, account: to, records: {} });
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
        save(context, { ...found, expires_ms, released: true, records: {} });
        context.emit("released", { name, account: found.account });
      },
    },
    setRecord: {
      description: "The holder publishes a text under a key",
      params: named.extend({ key, value: z.string().max(MAX_RECORD_LENGTH) }),
      allow: isHolder,
      run(context, { name, key, value }) {
        const found = active(context, name);
        const records = { ...found.records, [key]: value };
        if (Object.keys(records).length > MAX_RECORDS) reject(`A name may have at most ${MAX_RECORDS} records`);
        saveRecords(context, found, key, records);
      },
    },
    removeRecord: {
      description: "The holder removes a text record",
      params: named.extend({ key }),
      allow: isHolder,
      run(context, { name, key }) {
        const found = active(context, name);
        if (!Object.hasOwn(found.records, key)) reject(`The name ${name} has no record ${key}`);
        const { [key]: _, ...records } = found.records;
        saveRecords(context, found, key, records);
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
    drop: {
      params: named,
      run(context, { name }) {
        const { names, domains } = context.stores;
        const found = names.get(keyOf(name));
        if (found === undefined || occupant(context, name) !== undefined) return;
        remove(context, found);
        const [domain] = keyOf(name);
        if (names.range({ prefix: [domain], limit: 1 }).length === 0) domains.delete(lookOf(domain));
      },
    },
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
      result: view.nullable(),
      run(context, { name }) {
        const found = find(context, name);
        return found === undefined ? null : viewOf(context, found);
      },
    },
    list: {
      description: "A page of a domain's names. Give its `next` as `after` for the following one",
      params: inDomain.extend({ after: name.optional() }),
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
