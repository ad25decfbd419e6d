import { defineModule, types, z } from "hifumi/module";

export default defineModule({
  name: "hello",
  version: "1.0.0",
  stores: {
    counter: { value: z.int().default(0) },
    messages: { key: types.account, value: z.string() },
  },
  events: { created: z.object({ account: types.account, message: z.string() }) },
  instructions: {
    create: {
      params: z.object({ message: z.string().max(256) }),
      allow: "anyone",
      run({ stores, caller, emit }, { message }) {
        stores.messages.set(caller, message);
        stores.counter.set(stores.counter.get() + 1);
        emit("created", { account: caller, message });
      },
    },
  },
  endpoints: {
    getCounter: {
      result: z.object({ counter: z.int() }),
      run: ({ stores }) => ({ counter: stores.counter.get() }),
    },
    getMessage: {
      params: z.object({ account: types.account }),
      result: z.object({ message: z.string().nullable() }),
      run: ({ stores }, { account }) => ({ message: stores.messages.get(account) ?? null }),
    },
  },
});
