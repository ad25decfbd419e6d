const BAR_WIDTH = 24;
const REDRAW_MS = 100;
const CLEAR_LINE = "\r\x1b[K";

export type ShowProgress = (label: string, done: number, total: number) => void;

type Terminal = Pick<NodeJS.WriteStream, "isTTY" | "columns" | "write">;

/** Runs `work` with one line of progress, which is wiped at the end. Anything but a terminal gets nothing. */
export async function withProgress<T>(
  work: (show: ShowProgress) => Promise<T>,
  stream: Terminal = process.stderr,
): Promise<T> {
  if (!stream.isTTY || process.env.TERM === "dumb") return work(() => undefined);
  let shown = { label: "", at: 0 };
  try {
    return await work((label, done, total) => {
      if (label === shown.label && performance.now() - shown.at < REDRAW_MS) return;
      shown = { label, at: performance.now() };
      const share = total > 0 ? Math.min(done / total, 1) : 0;
      const bar = "#".repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
      // A line that wraps could not be drawn over.
      stream.write(CLEAR_LINE + `${label} ${Math.floor(share * 100)}% [${bar}]`.slice(0, (stream.columns || 80) - 1));
    });
  } finally {
    if (shown.label !== "") stream.write(CLEAR_LINE);
  }
}
