// Two shortcuts through the JSON forms. Each holds while a synchronous function runs.
export const modes = { uncheckedCurves: false, verbatim: false };

function during<T>(mode: keyof typeof modes, work: () => T): T {
  const before = modes[mode];
  modes[mode] = true;
  try {
    return work();
  } finally {
    modes[mode] = before;
  }
}

/** Reads keys and signatures without curve arithmetic: for what a peer has checked, or will check as bytes. */
export function withoutCurveChecks<T>(read: () => T): T {
  return during("uncheckedCurves", read);
}

/** Gives `Json` values to `stringifyJson` as their stored text, since parsing a large one takes seconds. */
export function withVerbatimJson<T>(write: () => T): T {
  return during("verbatim", write);
}
