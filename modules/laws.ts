// Two laws that a domain's owner can switch on. Both judge each movement, and not the balances at the end, so nothing
// gets past them by going in and out within one transaction.
import {
  type AccountId,
  type AssetDefinitionId,
  type DataEvent,
  type DomainId,
  defineModule,
  domainOf,
  type LedgerReader,
  type Movement,
  type NftId,
  type Numeric,
  reject,
  types,
  z,
} from "../module/index.js";

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
// Parameters are read for each transaction in the domain.
const MAX_ASSETS = 64;
const MAX_ACCOUNTS = 256;

// What left in a day need not fit one `Numeric`, so it is summed in the least unit that any amount can have.
const DECIMALS = 28;

function unitsOf({ mantissa, scale }: Numeric): bigint {
  return mantissa * 10n ** BigInt(DECIMALS - scale);
}

function shown(units: bigint): string {
  const digits = units.toString().padStart(DECIMALS + 1, "0");
  return `${digits.slice(0, -DECIMALS)}.${digits.slice(-DECIMALS)}`.replace(/\.?0*$/, "");
}

function unitsIn(text: string): bigint {
  const [whole = "", fraction = ""] = text.split(".");
  return BigInt(whole + fraction.padEnd(DECIMALS, "0"));
}

/** What left an account within one hour of the clock. All of it counts until a day after the last of it. */
const outflow = z.object({ last_ms: z.int(), amount: z.string() });
type Outflow = z.output<typeof outflow>;

function withOutflow(earlier: readonly Outflow[], time: number, units: bigint): Outflow[] {
  const last = earlier.at(-1);
  if (last === undefined || last.last_ms < time - (time % HOUR_MS)) {
    return [...earlier, { last_ms: time, amount: shown(units) }];
  }
  return [...earlier.slice(0, -1), { last_ms: time, amount: shown(unitsIn(last.amount) + units) }];
}

interface Departure {
  readonly definition: AssetDefinitionId;
  readonly from: AccountId;
  readonly units: bigint;
}

/** How much of each asset left each account. Summed first, so that a long transaction reads each count once. */
function departures(movements: readonly Movement[]): Iterable<Departure> {
  const sums = new Map<string, Departure>();
  for (const { definition, from, to, amount } of movements) {
    if (from === null || from === to || amount.isZero()) continue;
    const key = `${definition}#${from}`;
    sums.set(key, { definition, from, units: (sums.get(key)?.units ?? 0n) + unitsOf(amount) });
  }
  return sums.values();
}

/** A domain rules its own assets wherever they are, and another's assets only in its own accounts. */
function rules(domain: DomainId, definition: AssetDefinitionId, account: AccountId): boolean {
  return domainOf(definition) === domain || domainOf(account) === domain;
}

function ownsAsset(ledger: LedgerReader, account: AccountId, definition: AssetDefinitionId): boolean {
  return [ledger.assetDefinition(definition), ledger.domain(domainOf(definition))].some(
    (owned) => owned?.owned_by === account,
  );
}

/** A law with a misspelt asset would guard nothing, and nobody would notice. */
function requireAssets(ledger: LedgerReader, definitions: readonly AssetDefinitionId[]): void {
  for (const id of definitions)
    if (ledger.assetDefinition(id) === undefined) reject(`There is no asset definition ${id}`);
}

function nftReceipt(event: DataEvent): { nft: NftId; to: AccountId } | undefined {
  if (event.kind !== "Domain" || event.value.kind !== "Nft") return undefined;
  const { kind, value } = event.value.value;
  if (kind === "Created") return { nft: value.id, to: value.owned_by };
  return kind === "OwnerChanged" ? { nft: value.nft, to: value.new_owner } : undefined;
}

const accountList = z.array(types.account).max(MAX_ACCOUNTS);

export default defineModule({
  name: "laws",
  version: "1.0.0",
  description: "A daily transfer limit and an allow-list of holders, for a domain's owner to switch on",
  permissions: {
    CanHold: {
      description: "Puts an account on a domain's allow-list. The domain's owner grants it",
      payload: z.strictObject({ domain: types.domain }),
      mayGrant: ({ ledger, caller }, { domain }) => ledger.domain(domain)?.owned_by === caller,
    },
  },
  laws: {
    dailyLimit: {
      description: "Limits how much of an asset may leave one account in any 24 hours",
      params: z.strictObject({
        limits: z
          .record(types.assetDefinition, types.amount)
          .refine(
            (limits) => Object.keys(limits).length > 0 && Object.keys(limits).length <= MAX_ASSETS,
            `expected from 1 to ${MAX_ASSETS} assets`,
          )
          .describe('The limit of each asset, such as {"rose#wonderland": "100"}'),
        exempt: accountList.default([]).describe("Accounts that have no limit"),
      }),
      state: { key: z.tuple([types.assetDefinition, types.account]), value: z.array(outflow).default([]) },
      validate: ({ ledger }, { limits }) => requireAssets(ledger, Object.keys(limits) as AssetDefinitionId[]),
      check({ domain, effects, state, time, ledger }, { limits, exempt }) {
        // Or any domain could shelter an asset from its own issuer.
        const counts = ({ definition, by }: Movement): boolean =>
          domainOf(definition) === domain || (definition in limits && !ownsAsset(ledger, by, definition));
        for (const { definition, from, units } of departures(effects.movements.filter(counts))) {
          const limit = limits[definition];
          if (limit === undefined || !rules(domain, definition, from) || exempt.includes(from)) continue;
          const recent = state.get([definition, from]).filter(({ last_ms }) => time < last_ms + DAY_MS);
          const left = recent.reduce((rest, { amount }) => rest - unitsIn(amount), unitsOf(limit));
          if (units > left) {
            const rest = shown(left > 0n ? left : 0n);
            reject(
              `${shown(units)} of ${definition} is over the limit of ${limit} in 24 hours, with ${rest} left for ${from}`,
            );
          }
          state.set([definition, from], withOutflow(recent, time, units));
        }
      },
    },
    allowList: {
      description: "Lets only the domain's owner, the listed accounts and those with CanHold receive assets and NFTs",
      params: z.strictObject({
        accounts: accountList.default([]).describe("Accounts that may hold them"),
        assets: z
          .array(types.assetDefinition)
          .max(MAX_ASSETS)
          .optional()
          .describe("The assets that it covers. The default is all of the domain's"),
        nfts: z.boolean().default(true).describe("Whether it covers the domain's NFTs"),
      }),
      validate: ({ ledger }, { assets = [] }) => requireAssets(ledger, assets),
      // Only receiving is judged, so an account that is taken off the list can still part with what it has.
      check({ domain, effects, ledger, permission }, { accounts, assets, nfts }) {
        const allowed = new Set(accounts);
        const requireHolder = (account: AccountId, of: string): void => {
          if (allowed.has(account)) return;
          // The owner inherits the NFTs of an account that is unregistered.
          if (ledger.holds(account, permission("CanHold", { domain })) || ledger.domain(domain)?.owned_by === account) {
            allowed.add(account);
          } else reject(`${account} is not among those who may hold ${of}`);
        };
        for (const { definition, from, to } of effects.movements) {
          const isCovered = assets?.includes(definition) ?? domainOf(definition) === domain;
          if (isCovered && to !== null && to !== from && rules(domain, definition, to)) requireHolder(to, definition);
        }
        if (!nfts) return;
        for (const { nft, to } of effects.events.flatMap((event) => nftReceipt(event) ?? [])) requireHolder(to, nft);
      },
    },
  },
});
