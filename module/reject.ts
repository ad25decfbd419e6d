import { type Amount, Numeric } from "../data-model/index.js";

/**
 * Rejects the transaction, or fails the endpoint, and tells the client why. The text of any other exception only goes
 * to the peer's log, since it may differ between versions of Node.
 *
 * @example
 * const post = stores.posts.get(id) ?? reject(`There is no post ${id}`);
 */
export function reject(reason: string): never {
  // Known by a registered symbol, so that it does not matter which copy of this package threw it.
  throw { [Symbol.for("hifumi.rejection")]: String(reason) };
}

function exact(result: Numeric | undefined, fault: string): Numeric {
  return result ?? reject(fault);
}

/** Exact arithmetic. A result that is negative or too large rejects the transaction. Compare with `a.compare(b)`. */
export const amounts = {
  of: (amount: Amount): Numeric => Numeric.from(amount),
  add: (a: Amount, b: Amount): Numeric => exact(Numeric.from(a).checkedAdd(Numeric.from(b)), "The sum is too large"),
  subtract: (a: Amount, b: Amount): Numeric =>
    exact(Numeric.from(a).checkedSub(Numeric.from(b)), "The difference is negative or too large"),
  /** The product, rounded down to at most `decimals` places. */
  multiply(a: Amount, b: Amount, decimals: number): Numeric {
    const [left, right] = [Numeric.from(a), Numeric.from(b)];
    const scale = Math.min(left.scale + right.scale, decimals);
    const mantissa = (left.mantissa * right.mantissa) / 10n ** BigInt(left.scale + right.scale - scale);
    return exact(mantissa < 1n << 96n ? Numeric.of(mantissa, scale) : undefined, "The product is too large");
  },
};
