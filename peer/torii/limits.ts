const KIB = 1024;
const MIB = 1024 * KIB;

/** The bounds that no setting changes. `docs/limits.md` lists each with its refusal. */
export const LIMITS = {
  connections: 10_000,
  /** Requests that wait behind another on their connection: in all, and on one. */
  pipelined: 8192,
  pipelinedPerConnection: 256,
  /** The URL and the headers together. */
  headBytes: 16 * KIB,
  headTimeoutMs: 10_000,
  /** To receive a request; and again to compute a query's reply. */
  requestTimeoutMs: 60_000,
  /** Above what clients and proxies keep, so that they close an idle connection first. */
  idleConnectionMs: 75_000,
  /** Of every route but those that take transactions. */
  bodyBytes: 2 * MIB,
  batchTransactions: 4096,
  /** Large bodies and replies on their way, over all connections. */
  bufferedHttpBytes: 64 * MIB,
  /** The encoded events of a transaction that is shown, and again its own bytes. Their JSON is several times as large, and is made in one go. */
  reportedEventBytes: MIB,

  /** A page of a JSON list ends with the item that takes it to `pageBytes`. */
  pageItems: 1000,
  pageBytes: MIB,
  /** JSON replies that are computed over several turns. */
  longRequests: 64,
  /** A cursor carries a place up to this long. For a longer one it names what this peer has kept. */
  cursorBytes: 4 * KIB,
  keptCursorBytes: 16 * MIB,

  /** Calls in a JSON-RPC batch. Once its results take `rpcBatchBytes`, its further calls are refused. */
  rpcBatchCalls: 100,
  rpcBatchBytes: 8 * MIB,
  rpcSockets: 1024,
  /** On one socket. Each is one of `eventStreams` too. */
  rpcSubscriptions: 32,

  /** Streams of `/v1/events`. */
  eventStreams: 1024,
  /** Dry runs that wait for their turn, and for how long. */
  dryRuns: 64,
  dryRunWaitMs: 5000,
  /** The share of the peer's time that dry runs may take. */
  dryRunPercent: 20,
  /** A dry run's events, encoded; and again its diff. */
  dryRunResultBytes: 4 * MIB,

  /** How far ahead a read proof may expire. The SDK asks for half, which leaves as much for a wrong clock. */
  readProofMs: 600_000,
  /** Beyond these, a proof's signature is checked again. */
  rememberedProofs: 1024,

  /** WebSockets of both kinds. */
  streams: 8192,
  subscribeTimeoutMs: 10_000,
  subscriptionBytes: 256 * KIB,
  /** Large subscriptions, over all streams. */
  heldSubscriptionBytes: 8 * MIB,
  filters: 4096,
  /** Filters that name no transaction, and those that name the same one. */
  filtersPerEvent: 256,
  /** Subscriptions with a filter that is neither for one transaction nor for blocks. */
  broadSubscriptions: 1024,
  eventBacklogBytes: 64 * MIB,
  eventStallMs: 30_000,
  blockStreams: 256,
  /** Long, because an indexer may work through all that the kernel has buffered before it reads again. */
  blockStallMs: 300_000,
  /** Large blocks on their way, over all streams. */
  bufferedBlockBytes: 64 * MIB,

  /** Queries under way, short or long. */
  queries: 4096,
  /** Queries too long to answer in one turn, running or waiting. */
  scans: 256,
  scansPerAccount: 64,
  runningScansPerAccount: 4,
  /** Shared by all keys that are no registered account, as are `guestCursors`. */
  guestScans: 16,
  guestCursors: 16,
  /** An open snapshot keeps the store from reusing pages. */
  cursorAgeMs: 600_000,

  /** How many domains get an `accounts` series, and how long their names may be. */
  metricDomains: 1000,
  metricLabelLength: 256,
};

export type Limits = Readonly<typeof LIMITS>;
