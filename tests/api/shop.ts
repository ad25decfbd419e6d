// A module with some of everything, for the tests of the JSON API and of the console.
import { defineModule, reject, transfer, types, z } from "hifumi/module";

const item = z.object({ seller: types.account, price: types.amount, tags: z.array(z.string()) });
const title = z.string().min(1).max(200);

export default defineModule({
  name: "shop",
  version: "1.0.0",
  description: "Sells things for roses",
  stores: {
    sales: { description: "How many things were sold", value: z.int().default(0) },
    motto: { value: z.string().nullable() },
    items: { description: "By title", key: z.string(), value: item },
    purchases: { key: z.tuple([types.account, z.int()]), value: z.string() },
    customers: { key: types.account, value: z.int().default(0) },
    receipts: { key: z.int(), value: types.amount },
  },
  events: {
    offered: z.object({ title: z.string(), seller: types.account }),
    sold: z.object({ title: z.string(), seller: types.account, buyer: types.account }),
    withdrawn: z.object({ title: z.string() }),
  },
  permissions: { CanSetMotto: { description: "Changes the motto", mayGrant: "anyone" } },
  instructions: {
    offer: {
      description: "Puts a thing up for sale, for some milliseconds or for ever",
      params: z.object({
        title,
        price: types.amount,
        tags: z.array(z.string()).default([]),
        for_ms: z.int().min(1).optional(),
      }),
      allow: "anyone",
      run({ stores, caller, emit, tasks, time }, { title, price, tags, for_ms }) {
        stores.items.set(title, { seller: caller, price, tags });
        if (for_ms !== undefined) tasks.withdraw.schedule(time + for_ms, { title });
        emit("offered", { title, seller: caller });
      },
    },
    buy: {
      params: z.object({ title, for: types.account.optional() }),
      allow: "anyone",
      run({ stores, caller, emit, asCaller }, { title, for: buyer = caller }) {
        const { seller, price } = stores.items.get(title) ?? reject("That is not for sale");
        const sale = stores.sales.get() + 1;
        asCaller(transfer.asset("rose#wonderland", { amount: price, from: caller, to: seller }));
        stores.items.delete(title);
        stores.sales.set(sale);
        stores.receipts.set(-sale, price);
        stores.purchases.set([buyer, sale], title);
        stores.customers.set(buyer, stores.customers.get(buyer) + 1);
        emit("sold", { title, seller, buyer });
      },
    },
    setMotto: {
      params: z.object({ motto: z.string().nullable() }),
      allow: ({ holds }) => holds("CanSetMotto"),
      run: ({ stores }, { motto }) => stores.motto.set(motto),
    },
  },
  tasks: {
    withdraw: {
      params: z.object({ title }),
      run({ stores, emit }, { title }) {
        stores.items.delete(title);
        emit("withdrawn", { title });
      },
    },
  },
  laws: {
    ration: {
      description: "Allows so many movements of assets, and no more",
      params: z.object({ most: z.int().min(0) }),
      state: { value: z.int().default(0) },
      check({ effects, state }, { most }) {
        if (effects.movements.length === 0) return;
        state.set(state.get() + effects.movements.length);
        if (state.get() > most) reject("The ration is used up");
      },
    },
    anything: { check() {} },
  },
  endpoints: {
    getSales: { result: z.object({ sales: z.int() }), run: ({ stores }) => ({ sales: stores.sales.get() }) },
    getItem: {
      description: "A thing that is for sale",
      params: z.object({ title }),
      result: item,
      run: ({ stores }, { title }) => stores.items.get(title) ?? reject("That is not for sale"),
    },
    history: {
      description: "What an account has bought",
      params: z.object({
        account: types.account,
        limit: z.int().min(1).max(100).default(10),
        after: z.tuple([types.account, z.int()]).optional(),
      }),
      result: z.array(z.object({ sale: z.int(), title: z.string() })),
      run: ({ stores }, { account, limit, after }) =>
        stores.purchases
          .range({ prefix: [account], limit, after })
          .map(({ key, value }) => ({ sale: key[1], title: value })),
    },
  },
});
