import type { PeerId } from "../../data-model/index.js";
import type { Environment } from "./environment.js";

/** Sends consensus messages, each only once every earlier write to the journal is on disk. */
export class Outbox {
  readonly #env: Environment;
  /** Settles when the latest write has, and after all that was sent before it. */
  #saving: Promise<boolean> | undefined;

  constructor(env: Environment) {
    this.#env = env;
  }

  save(entries: ReadonlyMap<string, Uint8Array>): void {
    const saving: Promise<boolean> = Promise.all([this.#saving, this.#env.store.saveJournal(entries)]).then(
      ([earlier]) => {
        if (this.#saving === saving && earlier !== false) this.#saving = undefined;
        return earlier !== false;
      },
      (error) => {
        this.#env.halt(error);
        return false;
      },
    );
    this.#saving = saving;
  }

  send(peers: readonly PeerId[], message: Uint8Array): void {
    const deliver = (saved: boolean): void => {
      if (saved) for (const peer of peers) this.#env.links.send(peer, message);
    };
    if (this.#saving === undefined) deliver(true);
    else void this.#saving.then(deliver);
  }
}
