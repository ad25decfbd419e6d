// What metered code and the host share: globals that come after the guest's own, and the names they are exported by.
import { I32, I64 } from "./types.js";

/** No guest may export a name that starts so. */
export const RESERVED = "hifumi:";

export const COUNTERS = {
  /** What is left. Code runs on for a little after it falls below zero, but never to any effect. */
  fuel: I64,
  /** The bytes of stack that are left to the next function called. */
  stack: I32,
  /** The size that the memory may grow to. */
  pages: I32,
  /** The size past which it counts as large. */
  cached: I32,
  /** 1 while it is large, and otherwise 0. */
  large: I64,
  /** Why the engine would trap, were it to trap now. */
  cause: I32,
  /** The table entry of the latest indirect call. */
  entry: I32,
};

export type Counter = keyof typeof COUNTERS;

/** Every other operator that can trap says so first, which leaves accesses to memory and table at no cost. */
export const CAUSE = { access: 0, unreachable: 1, arithmetic: 2, indirectCall: 3, machine: 4 };
