#!/usr/bin/env node
import { createRequire } from "node:module";
import { parseArgs } from "node:util";

const HELP = `Runs a Hifumi peer.

Usage: irohad [options]

Options:
  -c, --config <path>             the peer's TOML file; without one, all settings come from the environment
      --terminal-colors[=<bool>]  colour the log (default: on a terminal; env TERMINAL_COLORS)
      --check-store               read the whole store of a stopped peer, report any damage, and exit
  -V, --version                   print the version
  -h, --help                      print this help

Make a local network to try it on: kagami localnet --peers 4 --out-dir net
`;

class UsageError extends Error {}

interface Arguments {
  readonly config?: string;
  readonly colors: boolean;
  readonly "check-store"?: boolean;
  readonly help?: boolean;
  readonly version?: boolean;
}

function readArguments(): Arguments {
  try {
    const { values } = parseArgs({
      args: process.argv.slice(2).map((arg) => (arg === "--terminal-colors" ? "--terminal-colors=true" : arg)),
      options: {
        config: { type: "string", short: "c" },
        "terminal-colors": { type: "string" },
        "check-store": { type: "boolean" },
        version: { type: "boolean", short: "V" },
        help: { type: "boolean", short: "h" },
      },
    });
    const colors = (values["terminal-colors"] ?? process.env.TERMINAL_COLORS)?.toLowerCase();
    if (colors && colors !== "true" && colors !== "false") throw new Error("--terminal-colors takes true or false");
    return { ...values, colors: colors ? colors === "true" : process.stdout.isTTY === true };
  } catch (error) {
    throw new UsageError(`${(error as Error).message}\nSee irohad --help.`);
  }
}

/** Resolves on SIGINT or SIGTERM, or when a parent that started this process with an IPC channel is gone. */
function stopRequested(): Promise<string> {
  return new Promise((resolve) => {
    process.on("SIGINT", resolve).on("SIGTERM", resolve);
    process.on("disconnect", () => resolve("the parent process ended"));
    if (process.send !== undefined && !process.connected) resolve("the parent process ended");
  });
}

async function checkStore(file: string | undefined): Promise<void> {
  const [{ loadConfig }, { inspectAll }] = await Promise.all([
    import("./config/index.js"),
    import("./store/inspect.js"),
  ]);
  const { storeDir } = loadConfig({ file, env: process.env }).config;
  inspectAll(storeDir);
  process.stdout.write(`No damage found in ${storeDir}\n`);
}

async function main(): Promise<void> {
  const { config: file, colors, help, version, "check-store": onlyCheck } = readArguments();
  if (help || version) {
    const manifest: { version: string } = createRequire(import.meta.url)("hifumi/package.json");
    process.stdout.write(help ? HELP : `irohad version=2.0.0-rc.2.1 hifumi=${manifest.version}\n`);
    return;
  }
  if (onlyCheck) return checkStore(file);
  // Before the rest is loaded, so that an early signal still ends in a clean exit.
  const stop = stopRequested();
  const [{ loadConfig, startPeer }, { createLogging }] = await Promise.all([
    import("./index.js"),
    import("./logging/index.js"),
  ]);
  const { config, ignored } = loadConfig({ file, env: process.env });
  const logging = createLogging(config.logger, { colors });
  const log = logging.log("peer");
  if (ignored.length > 0) log.info({ keys: ignored }, "These settings have no effect in Hifumi");
  const peer = await startPeer(config, logging);
  log.info({ cause: await Promise.race([stop, peer.stopped]) }, "Stopping");
  await peer.stop();
  log.info({}, "Stopped");
}

let failed = false;

function fail(error: unknown): void {
  if (failed) return;
  failed = true;
  const expected = error instanceof UsageError || /^(Config|Peer|Store)Error$/.test((error as Error)?.name);
  const text = expected ? (error as Error).message : `The peer stopped on a bug:\n${(error as Error)?.stack ?? error}`;
  process.stderr.write(`Error: ${text}\n`, () => process.exit(error instanceof UsageError ? 2 : 1));
}

// Such as damage to the store, met in a callback of a socket.
process.on("uncaughtException", fail);
main().then(() => process.stdout.write("", () => process.exit(0)), fail);
