// What Torii needs of the chain's modules.
import type { JsonObject, JsonValue } from "../../data-model/index.js";
import type { Snapshot } from "../ledger/storage.js";

export interface EndpointDescription {
  readonly description?: string | null;
  /** These two are JSON Schemas. */
  readonly params: JsonObject;
  readonly result: JsonObject;
}

/** Clients get it whole, with its further members. */
export interface ModuleDescription {
  readonly name: string;
  readonly version: string;
  readonly hash: string;
  readonly endpoints: Readonly<Record<string, EndpointDescription>>;
}

export type EndpointAnswer =
  | { readonly kind: "result"; readonly value: JsonValue }
  | { readonly kind: "unknown" | "invalid" | "failed"; readonly message: string };

export interface Modules {
  /** Those that the chain has installed. */
  describe(snapshot: Snapshot): readonly ModuleDescription[];
  /** Bounded in its work and in its result. */
  call(snapshot: Snapshot, module: string, endpoint: string, params: JsonValue): EndpointAnswer;
}
