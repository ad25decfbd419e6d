import type { OperationName } from "./mix.js";
import type { Figures } from "./tally.js";

/** What `--json` prints. */
export interface Report {
  readonly peers: readonly string[];
  readonly domain: string;
  readonly rate: number | "max";
  readonly seconds: number;
  readonly interrupted: boolean;
  /** Due, but never started. */
  readonly unsent: number;
  readonly operations: Readonly<Partial<Record<OperationName, Figures>>>;
  readonly transactions: Figures;
  readonly errors: readonly { readonly operation: OperationName; readonly count: number; readonly cause: string }[];
  readonly skipped: readonly { readonly operation: OperationName; readonly cause: string }[];
}

const HEADINGS = [
  "operation",
  "sent",
  "committed",
  "rejected",
  "failed",
  "per s",
  "p50 ms",
  "p90 ms",
  "p99 ms",
  "max ms",
];

function row(name: string, figures: Figures): string[] {
  const { sent, committed, rejected, failed, committed_per_second, latency_ms: ms } = figures;
  const measures = [committed_per_second, ms?.p50, ms?.p90, ms?.p99, ms?.max].map((value) => value?.toFixed(1) ?? "-");
  return [name, ...[sent, committed, rejected, failed].map(String), ...measures];
}

function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths = HEADINGS.map((_, column) => Math.max(...rows.map((cells) => cells[column]?.length ?? 0)));
  const pad = (cell: string, column: number): string => cell[column === 0 ? "padEnd" : "padStart"](widths[column] ?? 0);
  return rows.map((cells) => cells.map(pad).join("  "));
}

export function formatReport(report: Report): string {
  const { operations, transactions, peers, seconds, unsent } = report;
  const rows = Object.entries(operations).map(([name, figures]) => row(name, figures));
  if (transactions.sent > 0) rows.push(row("transactions", transactions));
  const rate = report.rate === "max" ? "the maximum rate" : `${report.rate} a second`;
  const where = peers.length === 1 ? "1 peer" : `${peers.length} peers`;
  return [
    ...aligned([HEADINGS, ...rows]),
    "",
    `${report.interrupted ? "Interrupted after" : "Ran for"} ${seconds.toFixed(1)} s at ${rate}, on ${where}.`,
    ...(unsent > 0
      ? [`${unsent} more were due and never sent: the rate is more than the network or this tool keeps up with.`]
      : []),
    ...report.errors.map(({ operation, count, cause }) => `${operation}, ${count} of them: ${cause}`),
  ].join("\n");
}

export function isClean({ errors, unsent }: Report): boolean {
  return errors.length === 0 && unsent === 0;
}
