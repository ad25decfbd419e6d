// Compiled by types.test.ts, and never run: what the author of a module is held to.
import { type AccountId, defineModule, type Numeric, reject, types, z } from "hifumi/module";

const points = defineModule({
  name: "points",
  version: "1.0.0",
  stores: { totals: { key: types.account, value: z.int().default(0) } },
  methods: { total: ({ stores }, account: AccountId) => stores.totals.get(account) },
});

defineModule({
  name: "board",
  version: "2.0.0",
  stores: {
    count: { value: z.int().default(0) },
    posts: { key: z.tuple([types.account, z.int()]), value: z.string() },
    messages: { key: types.account, value: z.object({ text: z.string(), likes: z.int() }) },
  },
  events: { posted: z.object({ id: z.int() }) },
  permissions: { CanPin: { payload: z.object({ domain: types.domain }) } },
  tasks: { expire: { params: z.object({ id: z.int() }), run: (_, { id }) => void (id satisfies number) } },
  instructions: {
    post: {
      params: z.object({ text: z.string(), fee: types.amount }),
      // @ts-expect-error No such token.
      allow: ({ holds }) => holds("CanPost"),
      run({ stores, caller, emit, tasks, time, module }, params) {
        params.fee satisfies Numeric;
        stores.count.get() satisfies number;
        stores.posts.range({ prefix: [caller], after: [caller, 7], limit: 20 })[0]?.key[1] satisfies number | undefined;
        module(points).total(caller) satisfies number;
        // @ts-expect-error It may be absent.
        stores.posts.get([caller, 1]) satisfies string;
        // @ts-expect-error No such parameter.
        params.txt;
        // @ts-expect-error No such store.
        stores.post;
        // @ts-expect-error A key's parts in the wrong order.
        stores.posts.set([1, caller], "");
        // @ts-expect-error An event's data of the wrong type.
        emit("posted", { id: "1" });
        // @ts-expect-error A task's parameters are missing.
        tasks.expire.schedule(time);
        // @ts-expect-error No such method.
        module(points).totals(caller);
      },
    },
    // @ts-expect-error It is async.
    later: { allow: "anyone", async run() {} },
  },
  endpoints: {
    // @ts-expect-error A result of the wrong type.
    getCount: { result: z.string(), run: ({ stores }) => stores.count.get() },
    reset: {
      result: z.null(),
      run({ stores }) {
        // @ts-expect-error An endpoint only reads.
        stores.count.set(0);
        return null;
      },
    },
  },
  laws: {
    cap: {
      params: z.object({ most: types.amount }),
      state: { value: z.int().default(0) },
      check({ effects, state, stores }, { most }) {
        if (effects.movements.some(({ amount }) => amount.compare(most) > 0)) reject(`at most ${most} at once`);
        state.set(state.get() + 1);
        // @ts-expect-error A law writes only its own state.
        stores.count.set(0);
      },
    },
  },
  migrate({ stores, oldStore }) {
    for (const { key, value } of oldStore("messages", { key: types.account, value: z.string() }).range()) {
      stores.messages.set(key, { text: value, likes: 0 });
    }
  },
  // @ts-expect-error It issues nothing.
  beforeBlock: ({ asSelf }) => asSelf(),
  // @ts-expect-error Nobody has called.
  afterBlock: ({ asCaller }) => asCaller(),
});
