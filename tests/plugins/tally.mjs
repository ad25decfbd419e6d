// Counts what is minted. Domains with certain names make it misbehave, once each: a file remembers that it has.
import { existsSync, writeFileSync } from "node:fs";
import { definePlugin, z } from "hifumi/plugin";

const FAULTS = {
  throws() {
    throw new Error("Off with its head");
  },
  hangs: () => new Promise(() => undefined),
  spins() {
    for (;;) performance.now();
  },
  blocks: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0),
  exits: () => process.exit(3),
};

export default definePlugin({
  options: z.object({ definition: z.string() }),
  events: { type: ["Asset.Added", "Domain.Created"] },
  async onEvent({ id, event }, { db, options }) {
    db.set("events", (db.get("events") ?? 0) + 1);
    db.set(`seen/${id}`, true);
    const fault = event.type === "Domain.Created" && FAULTS[event.id.replace(/_.*/, "")];
    if (fault && !existsSync(`${event.id}.done`)) {
      writeFileSync(`${event.id}.done`, `${process.pid}`);
      await fault();
    }
    if (event.id.startsWith(`${options.definition.replace(/#.*/, "")}#`)) {
      db.set("total", (db.get("total") ?? 0) + Number(`${event.amount}`));
    }
  },
  endpoints: {
    getTally: {
      result: z.object({ total: z.number(), events: z.number(), distinct: z.number() }),
      handler: (_, { db }) => ({
        total: db.get("total") ?? 0,
        events: db.get("events") ?? 0,
        distinct: [...db.entries("seen/")].length,
      }),
    },
    getOwner: {
      params: z.object({ domain: z.string() }),
      handler: async ({ domain }, { reader }) => (await reader.domain(domain))?.owned_by,
    },
    leak: {
      handler() {
        throw new Error("the password is swordfish");
      },
    },
    getEnvironment: { handler: () => Object.keys(process.env) },
  },
});
