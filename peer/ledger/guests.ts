// What the ledger keeps for WebAssembly. The host itself, in `wasm/`, is loaded only when a module turns up.
import { type BlockHeader, DEFAULT_PARAMETERS, type Hash, type Parameters } from "../../data-model/index.js";
import type { LogEntry } from "./call.js";
import { FUEL_PER_STEP, MAX_FUEL } from "./limits.js";
import type { ChainReader } from "./storage.js";
import type { Program } from "./wasm/programs.js";
import { Meter } from "./world/meter.js";
import { executorHash, executorModule, parameters } from "./world/tables.js";
import type { World } from "./world/world.js";

/** A module with the hash of its bytes, which are read only if it has to be compiled. */
export interface StoredModule {
  readonly hash: Hash;
  bytes(): Uint8Array;
}

/** What all the modules of one block share. */
export interface Stage {
  readonly chain: ChainReader;
  /** The modules whose compiling the block has paid for, which is once each, cached or not. */
  readonly paid: Map<Hash, Program>;
  readonly logs: LogEntry[];
  /** Results may depend on the whole header from the first call on. */
  header(): BlockHeader;
}

function noBlock(): never {
  throw new RangeError("There is no block");
}

export const NO_BLOCKS: ChainReader = {
  height: 0,
  summary: noBlock,
  block: noBlock,
  blockBytes: noBlock,
  receipt: noBlock,
  heightOf: () => undefined,
  locate: () => undefined,
};

export function fuelOf({ fuel }: Parameters["executor"]): number {
  return Math.min(Number(fuel), MAX_FUEL);
}

/** The custom executor, if there is one. */
export function executorIn(world: World): StoredModule | undefined {
  const hash = world.get(executorHash, null);
  return hash === undefined ? hash : { hash, bytes: () => world.peek(executorModule, null) as Uint8Array };
}

/** The modules of one transaction or run, or of the check of one query. */
export class Guests {
  readonly stage: Stage;
  /** The custom executor, if there is one. An upgrade takes effect with the next transaction or run. */
  readonly executor: StoredModule | undefined;
  /** Those that are running, outermost first. They share one stack. */
  readonly running: { readonly stackForNested: number }[] = [];
  loggedLines = 0;
  /** Whether this work has replaced the executor or lowered its limits. */
  hasTouchedExecutor = false;
  /** Steps that count toward the block's budget, and not toward this work's own. */
  surcharge = 0;
  readonly #before: World;
  readonly #budget: number;
  #meter: Meter | undefined;

  /** `before` is the world without the writes of this work. */
  constructor(stage: Stage, before: World, wasmSteps: number) {
    this.stage = stage;
    this.executor = executorIn(before);
    this.#before = before;
    this.#budget = wasmSteps;
  }

  get parameters(): Parameters {
    return this.#before.get(parameters, null) ?? DEFAULT_PARAMETERS;
  }

  /** Pays for all that modules do and ask, but for the instructions that they have applied. */
  get meter(): Meter {
    if (this.#meter !== undefined) return this.#meter;
    const { executor, smart_contract } = this.parameters;
    const fuel = Math.max(fuelOf(executor), fuelOf(smart_contract));
    this.#meter = new Meter({ steps: this.#budget + Math.ceil(fuel / FUEL_PER_STEP), bytes: Number.POSITIVE_INFINITY });
    return this.#meter;
  }

  /** Makes room for steps that are about to be spent, and that count toward the block's budget alone. */
  exempt(steps: number): void {
    this.meter.add(-steps, 0);
    this.surcharge += steps;
  }

  get steps(): number {
    return (this.#meter?.steps ?? 0) + this.surcharge;
  }
}
