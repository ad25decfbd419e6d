import { pause } from "../../client/deadline.js";
import { ClientError } from "../../client/errors.js";
import type { CommittedEvent, Following } from "../../client/events/follow.js";
import type { EndpointContext, Plugin } from "../index.js";
import { Fault, textOf } from "./faults.js";
import { Layer, writerOf } from "./layer.js";
import type { Setup } from "./protocol.js";
import type { Storage } from "./storage.js";

export const RETRY_MS = { first: 100, longest: 60_000 };
/** How often it saves having passed events that it does not want. */
const IDLE_SAVE_MS = 5000;
const CONNECT_RETRY_MS = 250;

/** Gives a plugin each event until it has handled it, and then the next. */
export class Follower {
  isRetrying = false;
  readonly #plugin: Plugin;
  readonly #setup: Setup;
  readonly #storage: Storage;
  readonly #context: EndpointContext<unknown>;

  constructor(plugin: Plugin, setup: Setup, storage: Storage, context: EndpointContext<unknown>) {
    this.#plugin = plugin;
    this.#setup = setup;
    this.#storage = storage;
    this.#context = context;
  }

  /** Once the signal aborts, it resolves as soon as no event is being handled. */
  async run(signal: AbortSignal): Promise<void> {
    const following = await this.#connect(signal);
    if (following === undefined) return;
    const { genesisHash } = following;
    let isWaiting = true;
    const save = (): void => void (isWaiting && this.#storage.advance({ genesisHash, position: following.position }));
    const timer = setInterval(save, IDLE_SAVE_MS);
    save();
    try {
      for await (const event of following) {
        isWaiting = false;
        const layer = await this.#handle(event, signal);
        if (layer === undefined) return;
        this.#storage.advance({ genesisHash, position: event.id }, layer.writes);
        isWaiting = true;
      }
    } finally {
      clearInterval(timer);
    }
  }

  async #connect(signal: AbortSignal): Promise<Following | undefined> {
    const { events = {}, from: start } = this.#plugin;
    const { fromHeight, nowHeight, databaseDir } = this.#setup;
    const wanted = typeof events === "function" ? events(this.#context.options) : events;
    const { position: after, genesisHash } = this.#storage.place ?? {};
    const from = fromHeight ?? (start === "now" ? nowHeight + 1 : 1);
    while (!signal.aborted) {
      try {
        return await this.#context.reader.follow(wanted, { from, after, genesisHash, signal });
      } catch (error) {
        if (!(error instanceof ClientError)) throw error;
        if (error.code === "WRONG_CHAIN") throw new Fault(`Its database is of another chain: delete ${databaseDir}`);
        if (error.code === "INVALID_ARGUMENT") throw new Fault(`Its \`events\` are refused: ${error.message}`);
        // Such as while the peer waits for genesis.
        await pause(CONNECT_RETRY_MS, signal);
      }
    }
    return undefined;
  }

  /** Gives the writes of the attempt that succeeded. */
  async #handle(event: CommittedEvent, signal: AbortSignal): Promise<Layer | undefined> {
    for (let attempt = 1; !signal.aborted; attempt++) {
      const layer = new Layer(this.#storage.pending);
      let isOpen = true;
      // It cannot be called off, and must not run beside the next attempt. So the process ends.
      const deadline = setTimeout(() => {
        throw new Fault(`It did not handle event ${event.id} within timeout_ms, ${this.#setup.timeoutMs}`);
      }, this.#setup.timeoutMs);
      try {
        const db = writerOf(layer, () => isOpen);
        await this.#plugin.onEvent?.(event as never, { ...this.#context, db, attempt });
        this.isRetrying = false;
        return layer;
      } catch (error) {
        this.#context.log.warn(`Attempt ${attempt} at event ${event.id} failed: ${textOf(error)}`);
      } finally {
        isOpen = false;
        clearTimeout(deadline);
      }
      this.isRetrying = true;
      await pause(Math.min(RETRY_MS.first * 2 ** (attempt - 1), RETRY_MS.longest), signal);
    }
    return undefined;
  }
}
