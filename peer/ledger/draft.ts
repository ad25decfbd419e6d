import {
  type AccountId,
  type EventBox,
  encodeShared,
  quote,
  Receipt,
  type ReceiptSubject,
  type TransactionRejectionReason,
  ValueError,
} from "../../data-model/index.js";
import type { Call, Effects, LogEntry } from "./call.js";
import type { BlockInput } from "./execution.js";
import { perform } from "./instructions/index.js";
import type { AttemptBudget } from "./limits.js";
import { Refusal, violation } from "./refusal.js";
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

function reasonFor(error: unknown): TransactionRejectionReason {
  if (error instanceof Refusal) return error.reason;
  // A value made from a user's can be outside its type: the role of a multisig account in a very long domain, say.
  if (error instanceof ValueError) return violation(`The result cannot be stored: ${quote(error.reason)}`).reason;
  throw error;
}

/** A block in the making: its layer of the world, and its receipts so far. */
export class Draft {
  readonly layer: Layer;
  readonly order: RunOrder;
  readonly receipts: Receipt[] = [];
  readonly receiptBytes: Uint8Array[] = [];
  readonly logs: LogEntry[] = [];
  readonly #block: BlockInput;

  constructor(cache: Cache, block: BlockInput) {
    this.layer = new Layer(new Base(cache));
    this.order = new RunOrder(block.header.height);
    this.#block = block;
  }

  /** The block's own layer, for work that cannot fail. */
  world(meter: Meter = new Meter()): World {
    return new World(this.layer, meter);
  }

  /** `matching` is the same layer, with the meter that pays for matching events with triggers. */
  effects(world: World, matching: World = world): Effects {
    return { world, events: [], logs: [], matches: new Matches(matching, this.order) };
  }

  call(effects: Effects, caller: AccountId, isGenesis = false, earliestStartMs = this.#block.previousTimeMs): Call {
    const { world, events, logs, matches } = effects;
    const timeMs = this.#block.header.creation_time_ms;
    return { world, events, logs, matches, caller, isGenesis, timeMs, earliestStartMs, depth: 0, perform };
  }

  addReceipt(receipt: Receipt, bytes: Uint8Array = Receipt.encode(receipt)): number {
    this.receipts.push(receipt);
    this.receiptBytes.push(bytes);
    return bytes.length;
  }

  /** Does `work` in a layer of its own, keeps all of it or none, and adds its receipt. Returns whether it was kept. */
  attempt({ subject, budget, total, completed }: Attempt, work: (effects: Effects) => void): boolean {
    const layer = new Layer(this.layer);
    const meter = new Meter(budget);
    // Steps of its own, so that other people's triggers do not decide how much fits in a transaction.
    const matching = new Meter({ steps: budget.matchingSteps, bytes: budget.bytes });
    const effects = this.effects(new World(layer, meter), new World(layer, matching));
    try {
      work(effects);
      effects.matches.record();
      if (completed !== undefined) effects.events.push(completed(null));
      const receipt = { subject, rejection: null, events: effects.events };
      const bytes = encodeShared(Receipt, receipt);
      meter.add(0, matching.bytes + bytes.length);
      this.addReceipt(receipt, bytes);
    } catch (error) {
      const rejection = reasonFor(error);
      const size = this.addReceipt({ subject, rejection, events: completed ? [completed(rejection)] : [] });
      total.add(ATTEMPT_STEPS + meter.steps + matching.steps + bulkSteps(size), size);
      return false;
    }
    layer.mergeDown();
    effects.matches.keep();
    for (const entry of effects.logs) this.logs.push(entry);
    total.add(ATTEMPT_STEPS + meter.steps + matching.steps, meter.bytes);
    return true;
  }
}
