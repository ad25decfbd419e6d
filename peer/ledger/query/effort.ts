/**
 * A computation that pauses after each slice, yielding the units of work that the slice took. A unit
 * is about a microsecond, but is counted from the data alone: every peer pauses at the same places.
 */
export type Work<T> = Generator<number, T, void>;

const SLICE_UNITS = 1024;
const BYTES_PER_UNIT = 256;

/** The work done since the last pause. */
export class Effort {
  #units = 0;

  get due(): boolean {
    return this.#units >= SLICE_UNITS;
  }

  add(units: number): void {
    this.#units += units;
  }

  /** Charges for a value that was just decoded. */
  read<T>(value: T): T {
    this.#units += 1 + unitsOf(sizeOf(value));
    return value;
  }

  take(): number {
    const units = this.#units;
    this.#units = 0;
    return units;
  }
}

export function unitsOf(bytes: number): number {
  return Math.floor(bytes / BYTES_PER_UNIT);
}

const MEMBER_BYTES = 32;

/** Roughly the memory that a decoded value takes. */
export function sizeOf(value: unknown): number {
  if (typeof value === "string" || value instanceof Uint8Array) return value.length;
  if (typeof value !== "object" || value === null) return 0;
  let size = 0;
  for (const member of value instanceof Map ? value : Object.values(value)) size += MEMBER_BYTES + sizeOf(member);
  return size;
}
