import pino, { type Logger } from "pino";
import type { Log } from "../log.js";
import type { LogControl, LogSettings } from "../torii/backend.js";
import { plainFields } from "./fields.js";
import { type Directive, parseFilter, thresholdFor } from "./filter.js";
import { type Format, layOut } from "./formats.js";
import { standardOutput } from "./output.js";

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
  // Whatever the level is: a gap in the log must show.
  const reportDropped = (lines: number): void =>
    logTo(root.child({ target: "peer" })).warn({ lines }, "Lines were dropped, because the log's reader fell behind");
  const root: Logger = pino(
    {
      base: null,
      timestamp: () => `,"timestamp":"${new Date().toISOString()}"`,
      formatters: { level: (label) => ({ level: label.toUpperCase() }) },
      hooks: { streamWrite: (line) => layOut(line, config.format, options.colors) },
    },
    options.output ?? standardOutput(reportDropped),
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
