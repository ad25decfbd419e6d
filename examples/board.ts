// A message board. A post costs a fee, and goes when its time is up.
//
//   kagami localnet --module examples/board.ts
import { defineModule, domainOf, reject, transfer, types, z } from "hifumi/module";

const DAY_MS = 86_400_000;
const PAGE_SIZE = 50;

const settings = z.strictObject({
  asset: types.assetDefinition.prefault("rose#wonderland"),
  fee: types.amount.refine((fee) => !fee.isZero(), "expected more than 0").prefault(1),
  lifetime_ms: z
    .int()
    .min(1)
    .max(365 * DAY_MS)
    .default(DAY_MS),
});
const byId = z.strictObject({ id: z.int() });
const post = byId.extend({ author: types.account, text: z.string(), expires_ms: z.int() });

export default defineModule({
  name: "board",
  version: "1.0.0",
  stores: {
    settings: { value: settings.prefault({}) },
    lastId: { value: z.int().default(0) },
    posts: { key: z.int(), value: post },
  },
  events: { posted: post, expired: byId },
  genesis: { params: settings, run: ({ stores }, params) => stores.settings.set(params) },
  instructions: {
    post: {
      description: "Pays the fee and posts a text",
      params: z.strictObject({ text: z.string().min(1).max(280) }),
      allow: "anyone",
      run({ stores, tasks, caller, self, time, asCaller, emit }, { text }) {
        const { asset, fee, lifetime_ms } = stores.settings.get();
        asCaller(transfer.asset(asset, { amount: fee, from: caller, to: self }));
        const id = stores.lastId.get() + 1;
        const posted = { id, author: caller, text, expires_ms: time + lifetime_ms };
        stores.lastId.set(id);
        stores.posts.set(id, posted);
        tasks.expire.schedule(posted.expires_ms, { id });
        emit("posted", posted);
      },
    },
    collect: {
      description: "The owner of the asset's domain takes the fees",
      allow: ({ stores, ledger, caller }) => ledger.domain(domainOf(stores.settings.get().asset))?.owned_by === caller,
      run({ stores, ledger, caller, self, asSelf }) {
        const { asset } = stores.settings.get();
        const amount = ledger.balance(asset, self);
        if (amount.isZero()) reject("There are no fees to collect");
        asSelf(transfer.asset(asset, { amount, from: self, to: caller }));
      },
    },
  },
  tasks: {
    expire: {
      params: byId,
      run({ stores, emit }, { id }) {
        stores.posts.delete(id);
        emit("expired", { id });
      },
    },
  },
  endpoints: {
    getSettings: { result: settings, run: ({ stores }) => stores.settings.get() },
    getPosts: {
      description: "A page of posts, oldest first. Give the last id as `after` for the next",
      params: z.strictObject({ after: z.int().optional() }),
      result: z.array(post),
      run: ({ stores }, { after }) => stores.posts.range({ after, limit: PAGE_SIZE }).map(({ value }) => value),
    },
  },
});
