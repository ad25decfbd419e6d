// What a peer and a plugin's process tell each other. The peer imports this file, and nothing else of a plugin.
import type { JsonObject } from "../../data-model/index.js";

/** How often a process shows that its thread is free. */
export const PULSE_MS = 250;
export const MAX_RESULT_BYTES = 1 << 20;
export const LOG_LINES_PER_SECOND = 100;

export interface Setup {
  /** `null` is the shipped webhooks. */
  readonly file: string | null;
  readonly options: JsonObject;
  readonly databaseDir: string;
  readonly timeoutMs: number;
  /** The operator's word on where a new database starts. */
  readonly fromHeight: number | null;
  /** The peer's height when it started, or 1. */
  readonly nowHeight: number;
  /** Where it reads the ledger. */
  readonly gateway: { readonly url: string; readonly basicAuth: { readonly login: string; readonly password: string } };
}

/** `params` is JSON text. */
export type ToPlugin =
  | { readonly kind: "start"; readonly setup: Setup }
  | { readonly kind: "call"; readonly id: number; readonly endpoint: string; readonly params: string };

export interface EndpointFacts {
  readonly name: string;
  readonly description: string | null;
  readonly params: JsonObject;
  readonly result: JsonObject;
}

/** `text` is the result as JSON, or else a message for the client. */
export interface Answer {
  readonly outcome: "result" | "unknown" | "params" | "failed";
  readonly text: string;
}

export type FromPlugin =
  | { readonly kind: "ready"; readonly endpoints: readonly EndpointFacts[] }
  | { readonly kind: "pulse"; readonly position: string | null; readonly isRetrying: boolean }
  | { readonly kind: "log"; readonly level: "debug" | "info" | "warn" | "error"; readonly text: string }
  | ({ readonly kind: "answer"; readonly id: number } & Answer)
  /** The process ends after it. */
  | { readonly kind: "fatal"; readonly text: string };
