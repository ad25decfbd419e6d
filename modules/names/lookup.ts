// What a name stands for at the block's time.
import { type AccountId, type DomainId, reject } from "../../module/index.js";
import type { Entry, Reading, View } from "./schema.js";

/** What is left of text when the eye cannot tell `0` from `o`, `1` or `I` from `l`, or `rn` from `m`. */
export function lookOf(text: string): string {
  const alike: Readonly<Record<string, string>> = { 0: "o", 1: "l", i: "l", m: "rn", w: "vv" };
  return text.toLowerCase().replace(/[01imw_.-]/g, (letter) => alike[letter] ?? "");
}

export function keyOf(name: string): [DomainId, string] {
  const [label = "", domain = ""] = name.split("@");
  return [domain, lookOf(label)];
}

function reservedUntil({ stores }: Reading, { expires_ms }: Entry): number | null {
  return expires_ms === null ? null : expires_ms + stores.grace.get();
}

/** What holds this name, or one that looks like it. The time decides, and not whether a task has run yet. */
export function occupant(context: Reading, name: string): Entry | undefined {
  const found = context.stores.names.get(keyOf(name));
  const end = found && reservedUntil(context, found);
  return end === null || context.time < (end ?? 0) ? found : undefined;
}

export function find(context: Reading, name: string): Entry | undefined {
  const found = occupant(context, name);
  return found?.name === name ? found : undefined;
}

export function statusOf({ time, ledger }: Reading, { released, expires_ms, account }: Entry): View["status"] {
  if (released) return "released";
  if (expires_ms !== null && time >= expires_ms) return "expired";
  return ledger.account(account) === undefined ? "orphaned" : "active";
}

export function viewOf(context: Reading, found: Entry): View {
  const { released: _, ...shown } = found;
  return { ...shown, status: statusOf(context, found), reserved_until_ms: reservedUntil(context, found) };
}

export function accountOf(context: Reading, name: string): AccountId | null {
  const found = find(context, name);
  return found !== undefined && statusOf(context, found) === "active" ? found.account : null;
}

export function nameOf(context: Reading, account: AccountId): string | null {
  const latest = context.stores.holders.get(account);
  return latest !== undefined && accountOf(context, latest) === account ? latest : null;
}

export function existing(context: Reading, name: string): Entry {
  return find(context, name) ?? reject(`There is no name ${name}`);
}

export function active(context: Reading, name: string): Entry {
  const found = existing(context, name);
  const status = statusOf(context, found);
  return status === "active" ? found : reject(`The name ${name} is ${status}`);
}
