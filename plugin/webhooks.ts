// The shipped plugin that posts events to an address, signed as Standard Webhooks (standardwebhooks.com) are.
import { createHmac } from "node:crypto";
import { messageOf } from "../client/errors.js";
import { committedEventJson } from "../client/events/committed.js";
import type { EventMatch } from "../client/events/match.js";
import { stringifyJson } from "../data-model/index.js";
import { type Database, definePlugin, z } from "./index.js";

export const ANSWER_TIMEOUT_MS = 10_000;

/** The peer has checked these with its other settings. */
interface Options {
  readonly url: string;
  /** In base64. */
  readonly secret: string;
  readonly events: EventMatch;
  readonly max_attempts?: number;
}

/** Resolves with why it was not delivered, if it was not. The address is left out, since its path may be a secret. */
async function post({ url, secret }: Options, id: string, body: string): Promise<string | undefined> {
  const timestamp = `${Math.floor(Date.now() / 1000)}`;
  const signature = createHmac("sha256", Buffer.from(secret, "base64")).update(`${id}.${timestamp}.${body}`);
  const headers = {
    "content-type": "application/json",
    "webhook-id": id,
    "webhook-timestamp": timestamp,
    "webhook-signature": `v1,${signature.digest("base64")}`,
  };
  try {
    // A redirect would lead to an address that the operator has not named.
    const signal = AbortSignal.timeout(ANSWER_TIMEOUT_MS);
    const reply = await fetch(url, { method: "POST", headers, body, redirect: "manual", signal });
    await reply.body?.cancel();
    return reply.ok ? undefined : `it answered HTTP ${reply.status}`;
  } catch (error) {
    return messageOf((error as Error).cause ?? error);
  }
}

function count(db: Database, key: string): void {
  db.set(key, (db.get<number>(key) ?? 0) + 1);
}

export default definePlugin({
  options: z.custom<Options>(),
  events: (options) => options.events,
  from: "now",
  async onEvent(event, { options, db, log, attempt }) {
    const fault = await post(options, event.id, stringifyJson(committedEventJson(event)));
    if (fault === undefined) return count(db, "delivered");
    if (attempt < (options.max_attempts ?? Number.POSITIVE_INFINITY)) throw `The receiver did not take it: ${fault}`;
    log.error(`Event ${event.id} is skipped after ${attempt} attempts: ${fault}`);
    count(db, "skipped");
  },
  endpoints: {
    getCounts: {
      description: "How many events have been delivered, and how many skipped after `max_attempts`.",
      result: z.object({ delivered: z.int(), skipped: z.int() }),
      handler: (_, { db }) => ({ delivered: db.get("delivered") ?? 0, skipped: db.get("skipped") ?? 0 }),
    },
  },
});
