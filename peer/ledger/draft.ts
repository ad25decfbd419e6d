import { wasmHost } from "#wasm-host";
import {
  type AccountId,
  type BlockHeader,
  type EventBox,
  encodeShared,
  Receipt,
  type ReceiptSubject,
  type TransactionRejectionReason,
} from "../../data-model/index.js";
import type { Call, Effects, LogEntry, Workspace } from "./call.js";
import type { BlockInput } from "./execution.js";
import { Guests, NO_BLOCKS, type Stage } from "./guests.js";
import { perform, performUnchecked } from "./instructions/index.js";
import type { AttemptBudget } from "./limits.js";
import { type ModuleCode, Modules } from "./modules/code.js";
import { reasonFor } from "./refusal.js";
import { Matches, RunOrder } from "./triggers/matches.js";
import type { Cache } from "./world/cache.js";
import { Base, Layer } from "./world/layers.js";
import { bulkSteps, Meter } from "./world/meter.js";
import { World } from "./world/world.js";

/** What any transaction or run costs, even one that fails at once. */
const ATTEMPT_STEPS = 4;

export interface Attempt {
  readonly subject: ReceiptSubject;
  readonly budget: AttemptBudget;
  /** The meter of this part of the block, which gets the attempt's work. */
  readonly total: Meter;
  /** Gives an event that ends the receipt, whatever the outcome. */
  readonly completed?: (rejection: TransactionRejectionReason | null) => EventBox;
}

/** A block in the making: its layer of the world, and its receipts so far. */
export class Draft {
  readonly layer: Layer;
  readonly order: RunOrder;
  readonly receipts: Receipt[] = [];
  readonly receiptBytes: Uint8Array[] = [];
  readonly logs: LogEntry[] = [];
  readonly stage: Stage;
  readonly modules: Modules;
  /** How many receipts there were when a module was first shown the header. */
  headerSeenAfter: number | undefined;
  readonly #block: BlockInput;
  readonly #unmetered: World;

  constructor(cache: Cache, block: BlockInput, held: readonly ModuleCode[]) {
    this.layer = new Layer(new Base(cache));
    this.order = new RunOrder(block.header.height);
    this.#block = block;
    this.#unmetered = this.world();
    const header = (): BlockHeader => {
      this.headerSeenAfter ??= this.receipts.length;
      return { prev_block_hash: null, transactions_hash: null, view_change_index: 0, ...block.header };
    };
    this.stage = { chain: block.chain ?? NO_BLOCKS, paid: new Map(), logs: this.logs, header };
    this.modules = new Modules(held, Number(block.header.height), this.logs);
    this.modules.refresh(this.#unmetered);
  }

  /** The block's own layer, for work that cannot fail. */
  world(meter: Meter = new Meter()): World {
    return new World(this.layer, meter);
  }

  /** `matching` is the same layer, with the meter that pays for matching events with triggers. */
  effects(world: World, matching: World = world): Effects {
    return { world, events: [], movements: [], logs: [], matches: new Matches(matching, this.order) };
  }

  call(workspace: Workspace, caller: AccountId, isGenesis = false, earliestStartMs = this.#block.previousTimeMs): Call {
    const { world, events, movements, logs, matches, guests } = workspace;
    const timeMs = this.#block.header.creation_time_ms;
    return {
      world,
      events,
      movements,
      logs,
      matches,
      guests,
      caller,
      isGenesis,
      timeMs,
      modules: this.modules,
      issuer: undefined,
      earliestStartMs,
      depth: 0,
      perform: guests.executor === undefined ? perform : wasmHost().executeInstruction,
      performUnchecked,
      isUnchecked: false,
    };
  }

  addReceipt(receipt: Receipt, bytes: Uint8Array = Receipt.encode(receipt)): number {
    this.receipts.push(receipt);
    this.receiptBytes.push(bytes);
    return bytes.length;
  }

  /** Removes the last receipts. No waiting run may point at one of them. */
  takeReceipts(count: number): Receipt[] {
    this.receiptBytes.length -= count;
    return this.receipts.splice(this.receipts.length - count);
  }

  /** Does `work` in a layer of its own, keeps all of it or none, and adds its receipt. Returns whether it was kept. */
  attempt({ subject, budget, total, completed }: Attempt, work: (workspace: Workspace) => void): boolean {
    const layer = new Layer(this.layer);
    const meter = new Meter(budget);
    // Steps of its own, so that other people's triggers do not decide how much fits in a transaction.
    const matching = new Meter({ steps: budget.matchingSteps, bytes: budget.bytes });
    const { world, events, movements, logs, matches } = this.effects(
      new World(layer, meter),
      new World(layer, matching),
    );
    const guests = new Guests(this.stage, this.#unmetered, budget.wasmSteps);
    try {
      work({ world, events, movements, logs, matches, guests });
      matches.record(this.receipts.length);
      if (completed !== undefined) events.push(completed(null));
      const receipt = { subject, rejection: null, events };
      const bytes = encodeShared(Receipt, receipt);
      meter.add(0, matching.bytes + bytes.length);
      this.addReceipt(receipt, bytes);
    } catch (error) {
      const rejection = reasonFor(error);
      const size = this.addReceipt({ subject, rejection, events: completed ? [completed(rejection)] : [] });
      total.add(ATTEMPT_STEPS + meter.steps + matching.steps + guests.steps + bulkSteps(size), size);
      return false;
    }
    layer.mergeDown();
    if (this.modules.isStale) this.modules.refresh(this.#unmetered);
    matches.keep();
    for (const entry of logs) this.logs.push(entry);
    total.add(ATTEMPT_STEPS + meter.steps + matching.steps + guests.steps, meter.bytes);
    return true;
  }
}
