#!/usr/bin/env node
import { createRequire } from "node:module";
import { parseArgs } from "node:util";
import { escapeUnseen, hideKeys } from "../files/printable.js";
import type { ConfigSources } from "./config/index.js";

const HELP = `Runs a Hifumi peer.

Usage: irohad [options]

Options:
  -c, --config <path>             the peer's TOML file; without one, all settings come from the environment
      --check                     report every fault of the settings, and exit
      --trace-config              show each setting and its origin on stderr (env TRACE_CONFIG)
      --terminal-colors[=<bool>]  colour the log (default: on a terminal; env TERMINAL_COLORS)
      --check-store               read the whole store of a stopped peer, report any damage, and exit
  -V, --version                   print the version
  -h, --help                      print this help

Make a local network to try it on: kagami localnet --peers 4 --out-dir net
`;

const NO_EFFECT = "These settings have no effect in Hifumi";

class UsageError extends Error {}

interface Arguments {
  readonly config?: string;
  readonly colors: boolean;
  readonly trace: boolean;
  readonly check?: boolean;
  readonly "check-store"?: boolean;
  readonly help?: boolean;
  readonly version?: boolean;
}

function readSwitch(name: string, text = ""): boolean | undefined {
  if (text.trim() === "") return undefined;
  if (!/^\s*(true|false|1|0)\s*$/i.test(text)) throw new Error(`${name} takes true or false`);
  return /true|1/i.test(text);
}

function readArguments(): Arguments {
  try {
    const { values } = parseArgs({
      args: process.argv.slice(2).map((arg) => (arg === "--terminal-colors" ? "--terminal-colors=true" : arg)),
      options: {
        config: { type: "string", short: "c" },
        "terminal-colors": { type: "string" },
        "trace-config": { type: "boolean" },
        check: { type: "boolean" },
        "check-store": { type: "boolean" },
        version: { type: "boolean", short: "V" },
        help: { type: "boolean", short: "h" },
      },
    });
    const { TERMINAL_COLORS, TRACE_CONFIG } = process.env;
    const colors =
      readSwitch("--terminal-colors", values["terminal-colors"]) ?? readSwitch("TERMINAL_COLORS", TERMINAL_COLORS);
    const trace = values["trace-config"] ?? readSwitch("TRACE_CONFIG", TRACE_CONFIG) ?? false;
    return { ...values, trace, colors: colors ?? process.stdout.isTTY === true };
  } catch (error) {
    throw new UsageError(`${escapeUnseen(hideKeys((error as Error).message))}\nSee irohad --help.`);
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

async function checkStore(sources: ConfigSources): Promise<void> {
  const [{ loadPublicConfig }, { inspectAll }] = await Promise.all([
    import("./config/index.js"),
    import("./store/inspect.js"),
  ]);
  const { storeDir } = loadPublicConfig(sources).config;
  inspectAll(storeDir);
  process.stdout.write(`No damage found in ${storeDir}\n`);
}

async function checkConfig(sources: ConfigSources): Promise<void> {
  const { prepare } = await import("./preflight.js");
  const { config, ignored } = await prepare(sources, true);
  if (ignored.length > 0) process.stdout.write(`${NO_EFFECT}: ${ignored.join(", ")}\n`);
  process.stdout.write(`The configuration of peer ${config.keyPair.publicKey} is valid\n`);
}

async function main(): Promise<void> {
  const { config: file, colors, trace, help, version, check, "check-store": onlyStore } = readArguments();
  if (help || version) {
    const manifest: { version: string } = createRequire(import.meta.url)("hifumi/package.json");
    process.stdout.write(help ? HELP : `irohad version=2.0.0-rc.2.1 hifumi=${manifest.version}\n`);
    return;
  }
  const show = (line: string): void => void process.stderr.write(`config: ${line}\n`);
  const sources = { file, env: process.env, trace: trace ? show : undefined };
  if (check) await checkConfig(sources);
  if (onlyStore) await checkStore(check ? { ...sources, trace: undefined } : sources);
  if (check || onlyStore) return;
  // Before the rest is loaded, so that an early signal still ends in a clean exit.
  const stop = stopRequested();
  const [{ prepare }, { startPeer }, { createLogging }] = await Promise.all([
    import("./preflight.js"),
    import("./start.js"),
    import("./logging/index.js"),
  ]);
  // A signal may come while a person is being asked for the passphrase.
  const prepared = await Promise.race([prepare(sources, false), stop]);
  if (typeof prepared === "string") return;
  const { config, ignored, explain } = prepared;
  const logging = createLogging(config.logger, { colors });
  const log = logging.log("peer");
  if (ignored.length > 0) log.info({ keys: ignored }, NO_EFFECT);
  const peer = await startPeer(config, logging).catch(async (error) => Promise.reject(await explain(error)));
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
