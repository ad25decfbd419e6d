import { type ChildProcess, fork } from "node:child_process";
import { createRequire } from "node:module";
import { constants, setPriority } from "node:os";
import { type JsonValue, stringifyJson } from "../../data-model/index.js";
import { PASSPHRASE_VARIABLE } from "../../files/passphrase.js";
import type { FromPlugin, Setup, ToPlugin } from "../../plugin/runtime/protocol.js";
import type { PluginConfig } from "../config/plugins.js";
import { KEYS, traitsOf } from "../config/schema.js";
import type { Log } from "../log.js";
import { PluginError, type PluginFacts } from "../torii/plugins.js";
import { Calls } from "./calls.js";

export const HEAP_BYTES = 1 << 30;
export const START_TIMEOUT_MS = 60_000;
export const RESTART_MS = { first: 250, longest: 60_000 };
/** To finish the event that it is handling. */
export const STOP_TIMEOUT_MS = 3000;
export const MAX_PARAMS_BYTES = 64 * 1024;

function withoutSecrets(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const secrets = [PASSPHRASE_VARIABLE, ...KEYS.map(traitsOf).flatMap((it) => (it.secret && it.env) || [])];
  return Object.fromEntries(Object.entries(env).filter(([name]) => !secrets.includes(name)));
}

/** Keeps one plugin running. It has a process of its own, because nothing less can be ended whatever it is doing. */
export class Supervisor {
  facts: PluginFacts;
  readonly #config: PluginConfig;
  readonly #setup: Setup;
  readonly #log: Log;
  readonly #calls = new Calls();
  #child: ChildProcess | undefined;
  #isReady = false;
  #isStopping = false;
  #ended: Promise<void> = Promise.resolve();
  /** While there is a process, the time at which it counts as stuck. Otherwise that of the next start. */
  #timer: NodeJS.Timeout | undefined;
  #cause: string | undefined;
  #restartMs = RESTART_MS.first;

  constructor(config: PluginConfig, setup: Setup, log: Log) {
    this.facts = { name: config.name, state: "starting", position: null, endpoints: [] };
    this.#config = config;
    this.#setup = setup;
    this.#log = log;
    this.#start();
  }

  async call(endpoint: string, params: JsonValue | undefined): Promise<JsonValue> {
    if (!this.#isReady) throw new PluginError("unavailable", "The plugin is not running");
    const text = stringifyJson(params ?? {});
    if (Buffer.byteLength(text) > MAX_PARAMS_BYTES) {
      throw new PluginError("params", `They are larger than the limit of ${MAX_PARAMS_BYTES} bytes`);
    }
    return this.#calls.make((id) => this.#send({ kind: "call", id, endpoint, params: text }));
  }

  stop(): Promise<void> {
    this.#isStopping = true;
    clearTimeout(this.#timer);
    if (this.#child?.connected) this.#child.disconnect();
    if (this.#child !== undefined) this.#expect(STOP_TIMEOUT_MS, "It did not stop in time");
    return this.#ended;
  }

  #start(): void {
    const startedAt = performance.now();
    this.#cause = undefined;
    this.#ended = new Promise<string>((resolve) => {
      const child = fork(createRequire(import.meta.url).resolve("#plugin-main"), {
        cwd: this.#config.directory,
        env: withoutSecrets(process.env),
        execArgv: [`--max-old-space-size=${HEAP_BYTES >> 20}`],
        stdio: ["ignore", "inherit", "inherit", "ipc"],
      });
      this.#child = child;
      child.on("message", (message: FromPlugin) => child === this.#child && this.#hear(message));
      child.on("exit", (code, signal) => resolve(`Its process ended with ${signal ?? `code ${code}`}`));
      child.on("error", (error) => child.pid === undefined && resolve(error.message));
      this.#expect(START_TIMEOUT_MS, "It did not start in time");
      this.#send({ kind: "start", setup: this.#setup });
      this.#yieldToPeer(child);
    })
      .catch(String)
      .then((how) => this.#onEnd(how, performance.now() - startedAt));
  }

  #yieldToPeer({ pid }: ChildProcess): void {
    try {
      if (pid !== undefined) setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
    } catch {
      // The peer's own priority is lower still, or the system does not allow it.
    }
  }

  #send(message: ToPlugin): void {
    // A failure means that the process is ending, which is heard of otherwise.
    if (this.#child?.connected) this.#child.send(message, () => undefined);
  }

  #expect(withinMs: number, otherwise: string): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#cause ??= otherwise;
      this.#child?.kill("SIGKILL");
    }, withinMs);
  }

  #hear(message: FromPlugin): void {
    const { name: plugin, timeoutMs } = this.#config;
    if (this.#isStopping) return;
    switch (message?.kind) {
      case "ready":
        this.#isReady = true;
        this.facts = { ...this.facts, endpoints: message.endpoints };
        this.#log.info({ plugin, pid: this.#child?.pid }, "Plugin started");
        break;
      case "pulse":
        this.facts = { ...this.facts, state: message.isRetrying ? "failing" : "running", position: message.position };
        break;
      case "log":
        this.#log[message.level]?.({ plugin, text: message.text }, "Plugin says");
        return;
      case "answer":
        this.#calls.settle(message.id, message);
        return;
      case "fatal":
        this.#cause ??= message.text;
        return;
      default:
        return;
    }
    this.#expect(timeoutMs, `It held its thread for longer than timeout_ms, ${timeoutMs}`);
  }

  #onEnd(how: string, livedMs: number): void {
    clearTimeout(this.#timer);
    this.#child = undefined;
    this.#isReady = false;
    this.#calls.abandon();
    if (this.#isStopping) return;
    if (livedMs > RESTART_MS.longest + this.#config.timeoutMs) this.#restartMs = RESTART_MS.first;
    this.facts = { ...this.facts, state: "failing" };
    const fields = { plugin: this.#config.name, cause: this.#cause ?? how, restartMs: this.#restartMs };
    this.#log.error(fields, "Plugin failed, and will be started again");
    this.#timer = setTimeout(() => this.#start(), this.#restartMs);
    this.#restartMs = Math.min(2 * this.#restartMs, RESTART_MS.longest);
  }
}
