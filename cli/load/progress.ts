import type { Tally } from "./tally.js";

export interface Screen {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

const TERMINAL_PERIOD_MS = 500;
const LOG_PERIOD_MS = 5000;
const CLEAR_LINE = "\r\x1b[K";

/** Shows the counts until the result is called: on a terminal in one line that is rewritten, elsewhere now and then. */
export function showProgress(screen: Screen, tallies: readonly Tally[]): () => void {
  const start = performance.now();
  let last = { time: start, committed: 0 };
  const sum = (key: keyof Tally["counts"]): number => tallies.reduce((total, { counts }) => total + counts[key], 0);
  const show = (): void => {
    const [time, committed] = [performance.now(), sum("committed")];
    const rate = Math.round(((committed - last.committed) * 1000) / (time - last.time));
    last = { time, committed };
    const counts = `sent ${sum("sent")}, committed ${committed} (${rate}/s), rejected ${sum("rejected")}, failed ${sum("failed")}`;
    const line = `${Math.floor((time - start) / 1000)} s: ${counts}`;
    screen.write(screen.isTTY ? CLEAR_LINE + line.slice(0, (screen.columns || 80) - 1) : `${line}\n`);
  };
  const timer = setInterval(show, screen.isTTY ? TERMINAL_PERIOD_MS : LOG_PERIOD_MS);
  return () => {
    clearInterval(timer);
    if (screen.isTTY) screen.write(CLEAR_LINE);
  };
}
