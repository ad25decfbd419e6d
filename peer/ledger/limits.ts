// Every limit of execution. They decide results, so a change to one is a change of protocol.
const MIB = 1 << 20;

/**
 * An amount of work. A step is about a microsecond of one core; see `world/meter.ts`.
 * `bytes` are those that the work adds to the block's receipts and diff.
 */
export interface Budget {
  readonly steps: number;
  readonly bytes: number;
}

/** That of one transaction or run. */
export interface AttemptBudget extends Budget {
  /** Further steps, for matching its events with triggers. */
  readonly matchingSteps: number;
  /** Further steps, for compiling, starting, running and serving modules. The larger on-chain `fuel` is added. */
  readonly wasmSteps: number;
}

// Past these, the transaction or run fails with `TooComplex`.
export const TRANSACTION_BUDGET: AttemptBudget = {
  steps: 360_000,
  matchingSteps: 250_000,
  wasmSteps: 800_000,
  bytes: 36 * MIB,
};
export const TRIGGER_RUN_BUDGET: AttemptBudget = {
  steps: 160_000,
  matchingSteps: 100_000,
  wasmSteps: 400_000,
  bytes: 24 * MIB,
};
/** The starts of a custom executor for a contract's instructions that need no `wasmSteps`, and the most steps of each. */
export const FREE_EXECUTOR_STARTS = { count: 4096, steps: 500 };
/** The `wasmSteps` in which a custom executor judges a client's query. */
export const QUERY_VALIDATION_STEPS = 50_000;

// Once one of these is spent, its part of a block starts nothing more. With the one piece of work that
// each part may then have under way, a block's receipts and diff stay under 96 MiB.
export const BLOCK_TRANSACTIONS_BUDGET: Budget = { steps: 150_000, bytes: 16 * MIB };
export const BLOCK_SCHEDULES_BUDGET: Budget = { steps: 30_000, bytes: MIB / 4 };
export const BLOCK_TRIGGERS_BUDGET: Budget = { steps: 130_000, bytes: 3 * MIB };
export const BLOCK_SWEEP_BUDGET: Budget = { steps: 35_000, bytes: MIB / 4 };

/** The `wasmSteps` in one full block for which an account waits behind the others. It does not affect results. */
export const HEAVY_AUTHORITY_STEPS = 10_000;

/** What all the transactions of genesis may write together. Their steps are not limited. */
export const GENESIS_BYTES = 84 * MIB;

/** The most list and map items in one transaction. Each becomes objects, so this bounds memory. */
export const MAX_TRANSACTION_ITEMS = 131_072;

/** One domain, account, asset definition or NFT, encoded with its metadata. */
export const MAX_ENTITY_BYTES = 16 * MIB;
export const MAX_METADATA_KEYS = 65_536;
/** V8 hashes much longer strings by their length alone, which makes a `Map` of them quadratic. */
export const MAX_METADATA_KEY_BYTES = 8192;
export const MAX_ROLE_BYTES = MIB;
/** All on-chain parameters together, custom ones included. */
export const MAX_PARAMETERS_BYTES = MIB;
export const MAX_PEERS = 1024;

/** One trigger, encoded with its instructions and metadata. */
export const MAX_TRIGGER_BYTES = 2 * MIB;
export const MAX_TRIGGER_ID_BYTES = 1024;
/** Triggers whose filters name the same subject and id. An event has at most seven such topics. */
export const MAX_TRIGGERS_PER_TOPIC = 512;
/**
 * Any account can let itself register triggers, and all others pay for matching them. So a caller that does not
 * own the authority's domain has these limits on data and pre-commit triggers. The last leaves room for owners.
 */
export const NON_OWNER_WATCHERS = { perAuthority: 1024, perAuthorityAndTopic: 32, perTopic: 256 };
export const MAX_TRIGGER_RUNS_PER_BLOCK = 8192;
export const MAX_SCHEDULES_PER_BLOCK = 1024;
/** For each trigger, so that a busy one cannot crowd out another. */
export const MAX_WAITING_RUNS = 65_536;
/** How long before its transaction was made a schedule may start, if a block has overtaken that transaction. */
export const SCHEDULE_GRACE_MS = 1000n;

/** Levels of multisig accounts that sign for one another, the topmost included. */
export const MAX_MULTISIG_LEVELS = 8;
/** Approvals that run within approvals: relays, and proposals that themselves approve. */
export const MAX_APPROVAL_DEPTH = 32;
/** How far other accounts' proposals may fill a multisig account, so that it always has room for its own. */
export const FOREIGN_ENTRIES = { keys: 4096, bytes: 4 * MIB };

/** The fuel that counts as one step. */
export const FUEL_PER_STEP = 1000;
/** The on-chain `fuel` and `memory` parameters count as these at most. */
export const MAX_FUEL = 2_000_000_000;
export const MAX_MEMORY_BYTES = 256 * MIB;
/** Modules that run within one another, such as a contract, the executor that it asks, and a migration. */
export const MAX_GUEST_NESTING = 4;
/** What a module passes to the host at once. */
export const MAX_ARGUMENT_BYTES = 16 * MIB;
export const MAX_DATA_MODEL_BYTES = 4 * MIB;
/** The queries that one call of a module has begun and not read to the end. */
export const MAX_GUEST_CURSORS = 1024;
/** The lines that the modules of one transaction or run may log, and the characters of each. The rest is left out. */
export const GUEST_LOG = { lines: 256, characters: 4096 };

/** The modules of triggers that the world lists as compiled, so that their runs do not pay for that. */
export const WARM_MODULES = { modules: 64, bytes: 8 * MIB };

/** The compiled modules that a process keeps, by the size of their metered form. They do not affect results. */
export const MODULE_CACHES = {
  any: { modules: 256, bytes: 24 * MIB },
  triggers: { modules: 2 * WARM_MODULES.modules, bytes: 4 * WARM_MODULES.bytes },
  executors: { modules: 2, bytes: Number.POSITIVE_INFINITY },
};
/** The used instances that a process keeps for the next call, and the largest memory of one. Nor do these. */
export const SPARE_INSTANCES = { count: 8, memoryBytes: 4 * MIB };

/**
 * The memory that decoded rows of the committed world may take. It does not affect results. More costs the collector
 * more, on a large ledger, than it saves in reads.
 */
export const CACHE_BYTES = 16 * MIB;

/** The modules that a chain may have installed. */
export const MAX_MODULES = 64;
/** Calls of modules' code that run within one another. */
export const MAX_MODULE_NESTING = 16;
/** What a bundle pays, each time that one call has made this many turns of its loops and calls of its functions. */
export const LOOP_COST = { turns: 1024, steps: 16 };
/** The JSON of one instruction's parameters, of one value in a store, and of one event. */
export const MAX_MODULE_VALUE_BYTES = MIB;
/**
 * The values in the parameters that a client gives. zod lists a fault for each, which is slow, and passes that list
 * as arguments, which near 100,000 overflow the stack on some peers and not on others.
 */
export const MAX_MODULE_PARAMS_VALUES = 16_384;
/** The key of one entry, and the parameters of one task or one token. */
export const MAX_MODULE_KEY_BYTES = 4096;
/** What a module gives as its reason for a rejection. The rest is left out. */
export const MAX_REASON_CHARACTERS = 1024;
export const MAX_LAWS_PER_DOMAIN = 16;
/** What reading one law's parameters may cost. Or a domain could put its balances out of their issuer's reach. */
export const MAX_LAW_PARAMS_STEPS = 20_000;
export const MAX_TASKS_PER_BLOCK = 1024;
export const TASK_BUDGET: AttemptBudget = { ...TRIGGER_RUN_BUDGET, bytes: 2 * MIB };
/** For each `beforeBlock` and each `afterBlock`. */
export const BLOCK_HOOK_BUDGET: AttemptBudget = {
  steps: 20_000,
  matchingSteps: 20_000,
  wasmSteps: 100_000,
  bytes: MIB / 16,
};
/** As the other parts of a block. */
export const BLOCK_TASKS_BUDGET: Budget = { steps: 100_000, bytes: MIB };
/** One call of an endpoint. Its `bytes` are those of the result. It does not affect results. */
export const ENDPOINT_BUDGET: Budget = { steps: 100_000, bytes: MIB };
