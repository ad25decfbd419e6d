// What Names stores, says and is told.
import { canonicalName, isAccountName, NAME_RULE } from "../../data-model/index.js";
import { type Of, type ReadContext, type StateContext, types, z } from "../../module/index.js";

const DAY_MS = 86_400_000;
const DEFAULT_GRACE_MS = 30 * DAY_MS;
export const MAX_SPAN_MS = 36_500 * DAY_MS;
export const MAX_RECORDS = 32;
export const MAX_RECORD_LENGTH = 1024;
export const MAX_LOOKUPS = 500;
export const PAGE_SIZE = 100;

export const name = z.string().refine(isAccountName, NAME_RULE).overwrite(canonicalName);
export const named = z.strictObject({ name });
export const span = z.int().min(1).max(MAX_SPAN_MS);
export const key = z
  .string()
  .regex(/^[a-z][a-z0-9_.-]{0,63}$/, "A key is a small letter, then up to 63 of a-z 0-9 _ . -");
export const records = z.record(z.string(), z.string());

const entry = z.object({
  name: z.string(),
  account: types.account,
  term_ms: z.int().nullable(),
  /** For a released name, the time of its release. */
  expires_ms: z.int().nullable(),
  released: z.boolean(),
});
export type Entry = z.output<typeof entry>;

export const view = entry.omit({ released: true }).extend({
  status: z.enum(["active", "expired", "released", "orphaned"]),
  reserved_until_ms: z.int().nullable(),
});
export type View = z.output<typeof view>;

const byLook = z.tuple([types.domain, z.string()]);

export const stores = {
  grace: { description: "The grace period, in milliseconds", value: z.int().default(DEFAULT_GRACE_MS) },
  names: { description: "By domain and look", key: byLook, value: entry },
  // Apart from the names, so that no holder can make lookups and lists dear.
  records: { description: "A name's text records, under its key in `names`", key: byLook, value: records },
  holders: { description: "Each account's latest name", key: types.account, value: z.string() },
  domains: { description: "Of the domains that look alike, the one with names", key: z.string(), value: types.domain },
};

const holding = z.object({ name: z.string(), account: types.account });
export const events = {
  registered: holding.extend({ expires_ms: z.int().nullable() }),
  renewed: holding.extend({ expires_ms: z.int().nullable() }),
  transferred: holding.extend({ from: types.account }),
  released: holding,
  expired: holding,
  recordChanged: holding.extend({ key: z.string() }),
};

/** It names the owner who gave it, so that it counts for nothing once the domain has another. */
export const mandate = z.strictObject({ domain: types.domain, owner: types.account });

export type Declared = Of<
  typeof stores,
  typeof events,
  { CanManageNames: typeof mandate },
  Record<"expire" | "drop", typeof named>
>;
export type Reading = ReadContext<Declared>;
export type Writing = StateContext<Declared>;
