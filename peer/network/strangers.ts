import { Allowance } from "./allowance.js";

/** Incoming connections that have not yet proved a key. */
export const MAX_HANDSHAKES = 128;
/** New connections from one address: this many at once, and then this many a second. */
export const CONNECTION_BURST = 256;
export const CONNECTIONS_PER_SECOND = 64;

const REMEMBERED_ADDRESSES = 4096;

export interface Caller {
  close(reason: string): void;
}

/** Bounds what callers cost before they have proved a key, and keeps one address from crowding out the others. */
export class Strangers {
  /** Each caller's address, the oldest first. */
  readonly #waiting = new Map<Caller, string>();
  readonly #allowances = new Map<string, Allowance>();

  /** Whether a new connection from this address is worth a key exchange. */
  mayCall(address: string): boolean {
    return this.#allowance(address).take();
  }

  /** When there are too many, the address that has the most loses its oldest. */
  add(caller: Caller, address: string): void {
    this.#waiting.set(caller, address);
    if (this.#waiting.size <= MAX_HANDSHAKES) return;
    const counts = new Map<string, number>();
    for (const from of this.#waiting.values()) counts.set(from, (counts.get(from) ?? 0) + 1);
    const most = Math.max(...counts.values());
    const [oldest] = [...this.#waiting].find(([, from]) => counts.get(from) === most) as [Caller, string];
    this.#drop(oldest, "too many handshakes at once");
  }

  delete(caller: Caller): void {
    this.#waiting.delete(caller);
  }

  /** Refusing a false proof of a BLS key takes tens of milliseconds, so its address is turned away for a second. */
  forged(caller: Caller): void {
    const address = this.#waiting.get(caller);
    if (address === undefined) return;
    const allowance = this.#allowance(address);
    while (allowance.take());
    allowance.spend(CONNECTIONS_PER_SECOND);
    for (const [other, from] of this.#waiting) if (from === address) this.#drop(other, "its address forged a proof");
  }

  #drop(caller: Caller, reason: string): void {
    this.#waiting.delete(caller);
    caller.close(reason);
  }

  #allowance(address: string): Allowance {
    const known = this.#allowances.get(address);
    if (known !== undefined) return known;
    if (this.#allowances.size >= REMEMBERED_ADDRESSES) this.#allowances.clear();
    const allowance = new Allowance(CONNECTION_BURST, 1000 / CONNECTIONS_PER_SECOND);
    this.#allowances.set(address, allowance);
    return allowance;
  }
}
