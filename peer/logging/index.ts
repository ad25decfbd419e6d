import pino, { type DestinationStream, type Logger } from "pino";
import type { Log } from "../log.js";
import type { LogControl, LogSettings } from "../torii/backend.js";
import { plainFields } from "./fields.js";
import { type Directive, parseFilter, thresholdFor } from "./filter.js";
import { type Format, layOut } from "./formats.js";

export interface Logging {
  /** The log of one part of the peer. `logger.filter` picks targets by the start of their name. */
  log(target: string): Log;
  readonly control: LogControl;
}

export interface LoggingOptions {
  readonly colors: boolean;
  /** Takes each finished line, in place of stdout. */
  readonly output?: { write(line: string): void };
}

/** Writes before it returns, so no exit loses a line. A failed write loses its own line and nothing more. */
function standardOutput(): DestinationStream {
  // After a failure such as a full disk the stream would hoard every later line, so a new one takes its place.
  const open = (): DestinationStream =>
    pino.destination({ dest: 1, sync: true }).on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") stream = open();
    });
  let stream = open();
  return { write: (line) => stream.write(line) };
}

function directivesOf({ level, filter }: LogSettings): Directive[] {
  return [...parseFilter(level), ...parseFilter(filter ?? "")];
}

function logTo(logger: Logger): Log {
  const writer =
    (level: keyof Log): Log[keyof Log] =>
    (fields, message) => {
      if (logger.isLevelEnabled(level)) logger[level]({ fields: plainFields(message, fields, level === "error") });
    };
  return {
    trace: writer("trace"),
    debug: writer("debug"),
    info: writer("info"),
    warn: writer("warn"),
    error: writer("error"),
  };
}

export function createLogging(config: LogSettings & { readonly format: Format }, options: LoggingOptions): Logging {
  const root = pino(
    {
      base: null,
      timestamp: () => `,"timestamp":"${new Date().toISOString()}"`,
      formatters: { level: (label) => ({ level: label.toUpperCase() }) },
      hooks: { streamWrite: (line) => layOut(line, config.format, options.colors) },
    },
    options.output ?? standardOutput(),
  );
  const loggers = new Map<string, Logger>();
  let settings: LogSettings = { level: config.level, filter: config.filter };
  let directives = directivesOf(settings);
  const levelOf = (target: string): string => thresholdFor(target, directives).replace("off", "silent");

  return {
    log(target) {
      const logger = loggers.get(target) ?? root.child({ target }, { level: levelOf(target) });
      loggers.set(target, logger);
      return logTo(logger);
    },
    control: {
      current: () => settings,
      update({ level, filter }) {
        directives = directivesOf({ level, filter });
        settings = { level, filter };
        for (const [target, logger] of loggers) logger.level = levelOf(target);
      },
    },
  };
}
