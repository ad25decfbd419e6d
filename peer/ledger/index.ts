import { DEFAULT_PARAMETERS } from "../../data-model/index.js";
import { executeBlock } from "./block.js";
import type { Ledger } from "./execution.js";
import { CACHE_BYTES } from "./limits.js";
import type { ModuleCode } from "./modules/code.js";
import { pinsOf } from "./modules/serve.js";
import type { Diff, StateReader } from "./storage.js";
import { Cache, type Entry, handleOf } from "./world/cache.js";
import { pins, tasks } from "./world/module-tables.js";
import { lookUp, storedRows } from "./world/reader.js";
import { accounts, parameters, peers } from "./world/tables.js";
import { agenda, runsOverdue } from "./world/trigger-tables.js";

interface Summary extends Pick<Ledger, "parameters" | "peers" | "modules"> {
  /** The earliest instant of any schedule or task that no block has dealt with. */
  readonly nextInstantMs: bigint | undefined;
  readonly hasOverdueRuns: boolean;
}

/** The tags of the tables that a `Summary` is read from. */
const SUMMARISED = [parameters.tag, peers.tag, agenda.tag, runsOverdue.tag, pins.tag, tasks.tag];

function summarise(state: StateReader): Summary {
  const stored = storedRows(state);
  const [first] = stored.rows(agenda, "");
  const [task] = stored.rows(tasks, "");
  // A task runs in a block of its own time, and a schedule in one that is later.
  const instants = [first?.[1].at_ms, task && task[1].at_ms - 1n].filter((instant) => instant !== undefined);
  return {
    modules: pinsOf(state),
    parameters: lookUp(stored, parameters, null) ?? DEFAULT_PARAMETERS,
    peers: lookUp(stored, peers, null) ?? [],
    nextInstantMs: instants.sort((a, b) => Number(a - b))[0],
    hasOverdueRuns: lookUp(stored, runsOverdue, null) === true,
  };
}

// Overdue runs go at the pace of closing blocks, because a trigger that feeds itself never runs out of them.
function nextInstant(
  { nextInstantMs, hasOverdueRuns, parameters }: Summary,
  lastBlockTimeMs: bigint,
): bigint | undefined {
  if (!hasOverdueRuns) return nextInstantMs;
  const resumeMs = lastBlockTimeMs + parameters.sumeragi.block_time_ms;
  return nextInstantMs !== undefined && nextInstantMs < resumeMs ? nextInstantMs : resumeMs;
}

export interface LedgerOptions {
  /** All the code that the chain may pin. */
  readonly modules?: readonly ModuleCode[] | undefined;
  readonly cacheBytes?: number;
}

/** A ledger over a committed world. It keeps the bytes that `state` returns, so they must not change afterwards. */
export function createLedger(
  state: StateReader,
  { modules = [], cacheBytes = CACHE_BYTES }: LedgerOptions = {},
): Ledger {
  const cache = new Cache(state, cacheBytes);
  const decoded = new WeakMap<Diff, readonly Entry[]>();
  let summary = summarise(state);
  return {
    get parameters() {
      return summary.parameters;
    },
    get peers() {
      return summary.peers;
    },
    get modules() {
      return summary.modules;
    },
    hasAccount: (id) => cache.has(accounts.storedKey(id)),
    execute(block) {
      const result = executeBlock(cache, block, modules);
      decoded.set(result.execution.diff, result.entries);
      return result.execution;
    },
    advance({ diff }) {
      const entries = decoded.get(diff);
      if (entries === undefined) for (const [key] of diff) cache.forget(key);
      else for (const entry of entries) cache.keep(handleOf(entry.key), entry);
      if (diff.some(([key]) => SUMMARISED.includes(key.charAt(0)))) summary = summarise(state);
    },
    nextTriggerTime(lastBlockTimeMs) {
      const instant = nextInstant(summary, lastBlockTimeMs);
      if (instant === undefined) return undefined;
      // A block deals with the instants before its own time.
      return instant > lastBlockTimeMs ? instant + 1n : lastBlockTimeMs + 1n;
    },
  };
}
