// A plugin's process. The peer starts it, and ends it if it falls silent.
import { register } from "node:module";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import { z } from "zod";
import { createReader } from "../../client/node.js";
import type { EndpointContext, Plugin } from "../index.js";
import { Endpoints } from "./endpoints.js";
import { Fault, firstIssue, textOf } from "./faults.js";
import { Follower } from "./follower.js";
import { readerOf } from "./layer.js";
import { type FromPlugin, LOG_LINES_PER_SECOND, PULSE_MS, type Setup, type ToPlugin } from "./protocol.js";
import { Storage } from "./storage.js";

const LOG_LINE_LENGTH = 4096;

// On a thread of its own, so that a plugin in a busy loop does not outlive a peer that was killed.
const ORPHAN_WATCH = `setInterval(() => {
  try { process.kill(${process.ppid}, 0); } catch { process.kill(process.pid, "SIGKILL"); }
}, 2000)`;

const stopping = new AbortController();

function send(message: FromPlugin, then: () => void = () => undefined): void {
  if (process.connected) process.send?.(message, then);
  else then();
}

function createLog(): EndpointContext<unknown>["log"] {
  let lines = 0;
  setInterval(() => {
    const dropped = lines - LOG_LINES_PER_SECOND;
    if (dropped > 0) send({ kind: "log", level: "warn", text: `${dropped} more lines of one second are left out` });
    lines = 0;
  }, 1000);
  const at = (level: "debug" | "info" | "warn" | "error") => (text: string) => {
    if (++lines <= LOG_LINES_PER_SECOND) send({ kind: "log", level, text: String(text).slice(0, LOG_LINE_LENGTH) });
  };
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}

async function load(file: string | null): Promise<Plugin> {
  if (file === null) return (await import("../webhooks.js")).default as Plugin;
  register("./resolve.js", import.meta.url);
  const { default: plugin } = await import(pathToFileURL(file).href);
  if (typeof plugin?.onEvent === "function" || typeof plugin?.endpoints === "object") return plugin;
  throw new Fault(`${file} must \`export default definePlugin({ … })\`, with \`onEvent\` or \`endpoints\``);
}

async function run(setup: Setup): Promise<void> {
  const plugin = await load(setup.file);
  const options = (plugin.options ?? z.strictObject({})).safeParse(setup.options);
  if (!options.success) throw new Fault(`Its options are refused: ${firstIssue(options.error)}`);
  const storage = new Storage(setup.databaseDir);
  const context = {
    options: options.data,
    db: readerOf(storage),
    reader: createReader(setup.gateway),
    log: createLog(),
  };
  const endpoints = new Endpoints(plugin, context);
  const follower = new Follower(plugin, setup, storage, context);
  process.on("message", (message: ToPlugin) => {
    if (message.kind !== "call") return;
    void endpoints
      .call(message.endpoint, message.params)
      .then((answer) => send({ kind: "answer", id: message.id, ...answer }));
  });
  send({ kind: "ready", endpoints: endpoints.describe() });
  setInterval(() => {
    send({ kind: "pulse", position: storage.place?.position ?? null, isRetrying: follower.isRetrying });
  }, PULSE_MS);
  if (plugin.onEvent === undefined) return void process.on("disconnect", () => process.exit(0));
  await follower.run(stopping.signal);
  storage.flush();
  process.exit(0);
}

function fail(error: unknown): void {
  stopping.abort();
  send({ kind: "fatal", text: textOf(error).slice(0, LOG_LINE_LENGTH) }, () => process.exit(1));
}

new Worker(ORPHAN_WATCH, { eval: true }).unref();
// Ctrl-C and service managers signal the whole group. The peer says when to end, by closing the channel.
process.on("SIGINT", () => undefined).on("SIGTERM", () => undefined);
process.on("disconnect", () => stopping.abort());
process.on("uncaughtException", fail);
process.once("message", (message: ToPlugin) => message.kind === "start" && run(message.setup).catch(fail));
