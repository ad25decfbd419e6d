import { type JsonValue, parseJson } from "../../data-model/index.js";
import type { Answer } from "../../plugin/runtime/protocol.js";
import { PluginError } from "../torii/plugins.js";

/** For each plugin. */
export const MAX_CALLS = 64;
export const CALL_TIMEOUT_MS = 10_000;

type Settle = (answer: Answer | PluginError) => void;

/** The calls that wait for one plugin's answer. */
export class Calls {
  readonly #waiting = new Map<number, Settle>();
  #lastId = 0;

  /** `send` passes the call on under an id. */
  async make(send: (id: number) => void): Promise<JsonValue> {
    if (this.#waiting.size >= MAX_CALLS) throw new PluginError("unavailable", `${MAX_CALLS} calls wait for the plugin`);
    const id = ++this.#lastId;
    const late = (): void =>
      this.settle(id, new PluginError("unavailable", `The plugin did not answer in ${CALL_TIMEOUT_MS} ms`));
    const timer = setTimeout(late, CALL_TIMEOUT_MS);
    const answer = await new Promise<Answer | PluginError>((resolve) => {
      this.#waiting.set(id, resolve);
      send(id);
    }).finally(() => clearTimeout(timer));
    if (answer instanceof PluginError) throw answer;
    if (answer.outcome !== "result") throw new PluginError(answer.outcome, answer.text);
    return parseJson(answer.text);
  }

  settle(id: number, answer: Answer | PluginError): void {
    this.#waiting.get(id)?.(answer);
    this.#waiting.delete(id);
  }

  abandon(): void {
    for (const id of this.#waiting.keys()) this.settle(id, new PluginError("unavailable", "The plugin has stopped"));
  }
}
