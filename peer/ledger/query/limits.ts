const MIB = 1 << 20;

/** `docs/queries.md` lists each of these with its refusal. */
export const QUERY_LIMITS = {
  defaultFetchSize: 100,
  fetchSize: 10_000,
  /** Conditions, `Not`s, `And`s and `Or`s in all. */
  predicateNodes: 4096,
  selectors: 64,
  /** A batch ends early with the row that takes it past this. */
  batchBytes: MIB,
  /** What selectors may make of one row, beyond the largest value that they pick. */
  rowBytes: 16 * MIB,
  /** How much of a sorted order is kept at a time. Reading past it costs another scan. */
  sortWindowRows: 16_384,
  sortWindowBytes: 2 * MIB,
};

export type QueryLimits = Readonly<typeof QUERY_LIMITS>;
