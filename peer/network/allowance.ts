/** A leaky bucket: `burst` units may be spent at once, and one comes back every `refillMs`. */
export class Allowance {
  readonly #burst: number;
  readonly #refillMs: number;
  /** When all that was spent will have come back. */
  #fullAtMs = 0;

  constructor(burst: number, refillMs: number) {
    this.#burst = burst;
    this.#refillMs = refillMs;
  }

  /** The time until one unit is there to spend, or 0. */
  get waitMs(): number {
    return Math.max(0, this.#fullAtMs - performance.now() - (this.#burst - 1) * this.#refillMs);
  }

  /** May overdraw, which lengthens the wait. */
  spend(units: number): void {
    this.#fullAtMs = Math.max(this.#fullAtMs, performance.now()) + units * this.#refillMs;
  }

  /** Spends one unit if it is there. */
  take(): boolean {
    if (this.waitMs > 0) return false;
    this.spend(1);
    return true;
  }
}
