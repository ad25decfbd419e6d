// Compiled by types.test.ts, and never run.
import { type AccountId, type Client, grant, type LedgerReader } from "hifumi/client";
import { defineModule, types, z } from "hifumi/module";
import { definePlugin } from "hifumi/plugin";

declare const client: Client;
declare const reader: LedgerReader;

const shop = defineModule({
  name: "shop",
  version: "1.0.0",
  events: { sold: z.object({ to: types.account, price: types.amount }), closed: z.object({}) },
  permissions: { CanSell: { payload: z.object({ domain: types.domain }) }, CanClose: {} },
  instructions: {
    sell: { params: z.object({ item: z.string(), price: types.amount }), allow: "anyone", run() {} },
    close: { allow: "anyone", run() {} },
  },
  endpoints: {
    getStock: { params: z.object({ item: z.string() }), result: z.object({ left: z.int() }), run: () => ({ left: 1 }) },
    isOpen: { result: z.boolean(), run: () => true },
  },
  laws: { curfew: { params: z.object({ hour: z.int() }), check() {} } },
});

for (const typed of [client.module(shop), reader.module<typeof shop>("shop")]) {
  const { instructions, endpoints, permissions, laws } = typed;
  await client.submit([instructions.sell({ item: "hat", price: "10.6" }), instructions.close()]);
  // @ts-expect-error No such instruction.
  instructions.buy({});
  // @ts-expect-error A misspelt parameter.
  instructions.sell({ iten: "hat", price: 1 });
  // @ts-expect-error A parameter of the wrong type.
  instructions.sell({ item: 7, price: 1 });
  // @ts-expect-error Missing parameters.
  instructions.sell();
  // @ts-expect-error It takes none.
  instructions.close({ now: true });

  (await endpoints.getStock({ item: "hat" }, { timeoutMs: 1000 })).left satisfies number;
  (await endpoints.isOpen()) satisfies boolean;
  // @ts-expect-error No such endpoint.
  await endpoints.getStocks({ item: "hat" });
  // @ts-expect-error A misspelt parameter.
  await endpoints.getStock({ name: "hat" });
  // @ts-expect-error No such member of the result.
  (await endpoints.getStock({ item: "hat" })).right;

  grant.permission(permissions.CanSell({ domain: "wonderland" }), { to: typed.account });
  permissions.CanClose();
  // @ts-expect-error A missing payload.
  permissions.CanSell();
  laws.curfew.enable("wonderland", { hour: 6 });
  // @ts-expect-error A parameter of the wrong type.
  laws.curfew.enable("wonderland", { hour: "six" });

  for await (const { module_event } of await typed.follow("sold")) {
    module_event.data satisfies { to: AccountId; price: string };
  }
  for (const event of typed.eventsIn([])) if (event.name === "sold") event.data.price satisfies string;
  // @ts-expect-error No such event.
  await typed.follow("bought");
}

// @ts-expect-error Another module's name.
client.module<typeof shop>("shed");
await client.module("any").endpoints.atAll?.({ a: 1 });

definePlugin({
  options: z.object({ least: z.int() }),
  events: { type: "Asset.Added" },
  onEvent({ event }, { options, db }) {
    db.set(event.id, [event.amount.isZero(), options.least satisfies number]);
    // @ts-expect-error That is of another type of event.
    event.new_owner;
  },
  endpoints: {
    get: {
      params: z.object({ id: z.string() }),
      handler({ id }, { db }) {
        // @ts-expect-error An endpoint only reads.
        db.set(id, 1);
        return db.get(id satisfies string);
      },
    },
  },
});
