import type { Budget } from "../limits.js";
import { type Refusal, tooComplex } from "../refusal.js";

const BYTES_PER_STEP = 128;
const DENSE_BYTES_PER_STEP = 32;
const ITEMS_PER_STEP = 32;
const ENTRIES_PER_STEP = 4;
/** Each row that a block changes is later sorted, hashed and stored, however short it is. */
const OUTPUT_STEPS = 8;
const CHEAP_ITEMS = 4096;

/** The steps for handling long strings or byte strings. */
export function bulkSteps(bytes: number): number {
  return Math.floor(bytes / BYTES_PER_STEP);
}

/** The steps for coding bytes that may hold many small values. */
export function denseSteps(bytes: number): number {
  return Math.floor(bytes / DENSE_BYTES_PER_STEP);
}

/** The steps for copying or searching a list or a map that is already in memory. A large one costs more per item. */
export function copySteps(items: number): number {
  return Math.floor((items + 4 * Math.max(0, items - CHEAP_ITEMS)) / ITEMS_PER_STEP);
}

/** The steps for building a `Map` from another, which hashes every key again. */
export function mapCopySteps(entries: number): number {
  return Math.floor(entries / ENTRIES_PER_STEP);
}

const UNLIMITED: Budget = { steps: Number.POSITIVE_INFINITY, bytes: Number.POSITIVE_INFINITY };

/** Counts work in whole numbers that follow from the block and the world alone, never from what is cached. */
export class Meter implements Budget {
  steps = 0;
  bytes = 0;
  readonly #limit: Budget;

  constructor(limit: Budget = UNLIMITED) {
    this.#limit = limit;
  }

  /** `bytes` are those of one new piece of output, such as a row or a line of the log. */
  spend(steps: number, bytes = 0): void {
    this.add(bytes > 0 ? steps + OUTPUT_STEPS : steps, bytes);
  }

  /** Counts exactly these amounts. */
  add(steps: number, bytes: number): void {
    this.steps += steps;
    this.bytes += bytes;
    if (this.steps > this.#limit.steps || this.bytes > this.#limit.bytes) throw tooComplex();
  }

  /** Uses up all its steps, and gives the refusal for that. */
  exhaust(): Refusal {
    this.steps = this.#limit.steps + 1;
    return tooComplex();
  }

  /** Refuses again if it has refused before. */
  requireUnspent(): void {
    this.add(0, 0);
  }

  isWithin(budget: Budget): boolean {
    return this.steps < budget.steps && this.bytes < budget.bytes;
  }
}
