import type { Level } from "../../data-model/index.js";
import { printable } from "./fields.js";

export type Format = "full" | "compact" | "pretty" | "json";

interface LogRecord {
  readonly timestamp: string;
  readonly level: Level;
  readonly target: string;
  readonly fields: { readonly message: string; readonly [name: string]: unknown };
}

const LEVEL_COLORS: Readonly<Record<Level, number>> = { TRACE: 35, DEBUG: 34, INFO: 32, WARN: 33, ERROR: 31 };
const DIM = 2;

// Quoted unless it is one plain word, so that a value cannot pass for further fields.
function word(value: unknown): string {
  return typeof value === "string" && /^[\w.:@#$/+-]+$/.test(value) ? value : printable(JSON.stringify(value));
}

/** Lays out one of pino's JSON lines. Only `pretty` gives more than one line, and indents all but the first. */
export function layOut(line: string, format: Format, colors: boolean): string {
  if (format === "json") return `${printable(line.trimEnd())}\n`;
  const paint = (code: number, text: string): string => (colors ? `\u001b[${code}m${text}\u001b[0m` : text);
  const { timestamp, level, target, fields }: LogRecord = JSON.parse(line);
  const { message, ...others } = fields;
  const time = format === "compact" ? timestamp.slice("0000-00-00T".length) : timestamp;
  const head = [paint(DIM, time), paint(LEVEL_COLORS[level], level.padStart(5)), paint(DIM, `${printable(target)}:`)];
  const [before, between] = format === "pretty" ? ["\n    ", ": "] : [" ", "="];
  const tail = Object.entries(others).map(([name, value]) => before + paint(DIM, word(name) + between) + word(value));
  return `${head.join(" ")} ${printable(message)}${tail.join("")}\n`;
}
