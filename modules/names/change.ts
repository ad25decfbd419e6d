// Changes to names, which keep the stores and the scheduled tasks in step.
import { type AccountId, type DomainId, domainOf, reject } from "../../module/index.js";
import { active, keyOf, lookOf, nameOf, occupant, statusOf } from "./lookup.js";
import { type Entry, MAX_RECORDS, type Reading, type Writing } from "./schema.js";

/** Its last holder may have a reserved name again at once. */
export function checkFree(context: Reading, name: string, account: AccountId): void {
  const taken = occupant(context, name);
  if (taken === undefined || taken.account === account) return;
  const subject = taken.name === name ? `The name ${name}` : `The name ${name} looks like ${taken.name}, which`;
  const status = statusOf(context, taken);
  const when = status === "orphaned" ? "it is released and its grace period is over" : "its grace period is over";
  reject(status === "active" ? `${subject} is taken` : `${subject} is ${status}, and reserved until ${when}`);
}

export function checkReceiver(context: Reading, name: string, account: AccountId): void {
  if (domainOf(account) !== keyOf(name)[0]) reject(`Only an account of ${keyOf(name)[0]} can have the name ${name}`);
  if (context.ledger.account(account) === undefined) reject(`There is no account ${account}`);
  const other = nameOf(context, account);
  if (other !== null) reject(`That account has the name ${other} already`);
}

/** Otherwise alice@wonder1and could be had by whoever may register a domain. */
export function claimDomain({ stores }: Writing, domain: DomainId): void {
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

export function save(context: Writing, next: Entry): void {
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

export function startTerm(
  context: Writing,
  event: "registered" | "renewed",
  next: Omit<Entry, "expires_ms" | "released">,
): void {
  const expires_ms = next.term_ms === null ? null : context.time + next.term_ms;
  save(context, { ...next, expires_ms, released: false });
  context.emit(event, { name: next.name, account: next.account, expires_ms });
}

/** Sets a record, or without `value` removes it. */
export function changeRecord(context: Writing, name: string, key: string, value?: string): void {
  const { account } = active(context, name);
  const before = context.stores.records.get(keyOf(name)) ?? {};
  if (value === undefined && !Object.hasOwn(before, key)) reject(`The name ${name} has no record ${key}`);
  const { [key]: _, ...others } = before;
  const records = value === undefined ? others : { ...others, [key]: value };
  if (Object.keys(records).length > MAX_RECORDS) reject(`A name may have at most ${MAX_RECORDS} records`);
  context.stores.records.set(keyOf(name), records);
  context.emit("recordChanged", { name, account, key });
}

/** Forgets a name whose grace period is over. */
export function drop(context: Writing, name: string): void {
  const { names, records, domains } = context.stores;
  const found = names.get(keyOf(name));
  if (found === undefined || occupant(context, name) !== undefined) return;
  remove(context, found);
  records.delete(keyOf(name));
  const [domain] = keyOf(name);
  if (names.range({ prefix: [domain], limit: 1 }).length === 0) domains.delete(lookOf(domain));
}
