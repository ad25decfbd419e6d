// What is asked of WebAssembly outside a block.
import { wasmHost } from "#wasm-host";
import type { AccountId, QueryRequest } from "../../data-model/index.js";
import type { LogEntry } from "./call.js";
import { Guests } from "./guests.js";
import { CACHE_BYTES, QUERY_VALIDATION_STEPS } from "./limits.js";
import { QueryFailure } from "./query/failure.js";
import { failFor } from "./refusal.js";
import type { Snapshot } from "./storage.js";
import type { WasmFacts } from "./wasm/check.js";
import { Cache } from "./world/cache.js";
import { Base, Layer } from "./world/layers.js";
import { Meter } from "./world/meter.js";
import { executorHash } from "./world/tables.js";
import { World } from "./world/world.js";

export type { WasmFacts };

/** Judges a module, binary or text, as a peer with the default limits would. Throws a `ValueError` with its refusal. */
export function checkWasm(source: Uint8Array): WasmFacts {
  return wasmHost().checkWasm(source);
}

/** Throws a `QueryFailure` if a custom executor does not allow a client's query. `logs` gets what it logs. */
export function validateQuery(
  { state, chain }: Pick<Snapshot, "state" | "chain">,
  caller: AccountId,
  request: Exclude<QueryRequest, { kind: "Continue" }>,
  logs: LogEntry[] = [],
): void {
  if (state.get(executorHash.storedKey(null)) === undefined) return;
  const world = new World(new Layer(new Base(new Cache(state, CACHE_BYTES))), new Meter());
  const stage = { chain, paid: new Map(), logs, header: () => chain.summary(chain.height).header };
  try {
    wasmHost().validateQuery({ guests: new Guests(stage, world, QUERY_VALIDATION_STEPS), world, caller }, request);
  } catch (error) {
    throw new QueryFailure(failFor(error));
  }
}
