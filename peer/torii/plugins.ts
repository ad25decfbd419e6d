// What Torii needs of the peer's plugins.
import type { JsonObject, JsonValue } from "../../data-model/index.js";

export interface PluginEndpoint {
  readonly name: string;
  readonly description: string | null;
  /** These two are JSON Schemas. */
  readonly params: JsonObject;
  readonly result: JsonObject;
}

export interface PluginFacts {
  readonly name: string;
  readonly state: "starting" | "running" | "failing";
  /** The id of the last event that it has handled. */
  readonly position: string | null;
  /** Known only once it has started. */
  readonly endpoints: readonly PluginEndpoint[];
}

/** Its message is fit to show to a client. */
export class PluginError extends Error {
  override readonly name = "PluginError";
  readonly kind: "unknown" | "params" | "failed" | "unavailable";

  constructor(kind: PluginError["kind"], message: string) {
    super(message);
    this.kind = kind;
  }
}

export interface Plugins {
  describe(): readonly PluginFacts[];
  /** Rejects with a `PluginError`. */
  call(plugin: string, endpoint: string, params: JsonValue | undefined): Promise<JsonValue>;
}
