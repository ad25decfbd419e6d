/** One holder's share of a pool. */
export interface Lease {
  /** Sets the share, or returns `false` and leaves it as it was. Resizing to 0 gives it back. */
  resize(bytes: number): boolean;
}

export interface BytePool {
  lease(): Lease;
}

/**
 * Bounds the memory that many connections hold together. A share of up to `free` bytes is not counted, so
 * large holders cannot starve ordinary ones; and a lone holder may exceed `capacity`, so nothing is too large for good.
 */
export function bytePool(capacity: number, free: number): BytePool {
  let used = 0;
  return {
    lease() {
      let held = 0;
      return {
        resize(bytes) {
          const wanted = bytes > free ? bytes : 0;
          const others = used - held;
          if (wanted > held && others > 0 && others + wanted > capacity) return false;
          held = wanted;
          used = others + wanted;
          return true;
        },
      };
    },
  };
}
