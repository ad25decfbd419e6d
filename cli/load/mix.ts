/** Each operation's weight, unless `--mix` gives others. */
export const DEFAULT_MIX = { register: 2, unregister: 1, mint: 2, transfer: 8, metadata: 2, nft: 2, query: 3 } as const;

export type OperationName = keyof typeof DEFAULT_MIX;
export type Mix = ReadonlyMap<OperationName, number>;

const NAMES = Object.keys(DEFAULT_MIX) as OperationName[];
const MAX_WEIGHT = 1_000_000;

export const defaultMix: Mix = new Map(NAMES.map((name) => [name, DEFAULT_MIX[name]]));

export function formatMix(mix: Mix): string {
  return [...mix].map(([name, weight]) => `${name}=${weight}`).join(",");
}

/** Reads `transfer=8,mint=2,query`, in which a name alone weighs 1. */
export function parseMix(text: string): Mix {
  const weights = new Map<OperationName, number>();
  for (const part of text.split(",").filter((each) => each.trim() !== "")) {
    const [word, weight = "1", ...rest] = part.split("=").map((each) => each.trim().toLowerCase());
    const name = NAMES.find((known) => known === word);
    if (name === undefined) throw new Error(`expected names from ${NAMES.join(", ")}, as in transfer=8,mint=2`);
    if (weights.has(name)) throw new Error(`${name} is given twice`);
    if (rest.length > 0 || !/^\d+$/.test(weight) || Number(weight) > MAX_WEIGHT) {
      throw new Error(`the weight of ${name} must be a whole number from 0 to ${MAX_WEIGHT}`);
    }
    weights.set(name, Number(weight));
  }
  const mix = new Map([...weights].filter(([, weight]) => weight > 0));
  if (mix.size === 0) throw new Error("at least one operation needs a weight above 0");
  return mix;
}

/** Gives the items in proportion to their weights, evenly interleaved: each goes when it is owed most. */
export function interleave<T extends { readonly weight: number }>(items: readonly T[]): () => T {
  const total = items.reduce((sum, { weight }) => sum + weight, 0);
  const accounts = items.map((item) => ({ item, owed: 0 }));
  return () => {
    for (const account of accounts) account.owed += account.item.weight;
    const next = accounts.reduce((most, account) => (account.owed > most.owed ? account : most));
    next.owed -= total;
    return next.item;
  };
}
