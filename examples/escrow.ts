// A task escrow. An author funds a reward, a worker takes the task against a deposit, and the author's verdict or a
// deadline decides who gets what. Deciding and paying are apart, so a payment that fails holds up nothing else.
//
//   kagami localnet --module examples/escrow.ts

import type { AccountId, BlockContext, Context, Numeric, Of, ReadContext } from "hifumi/module";
import { amounts, defineModule, reject, transfer, types, z } from "hifumi/module";

const YEAR_MS = 365 * 86_400_000;
const DECIMALS = 6;
const PAGE_SIZE = 50;
const MAX_ID_LENGTH = 512;

// A balance has 28 digits, so a reward of 0.000…1 would leave the escrow no room for whole units.
const amount = types.amount.refine(({ scale }) => scale <= DECIMALS, `expected at most ${DECIMALS} decimals`);
const byId = z.strictObject({ id: z.int() });
const payee = byId.extend({ account: types.account });
const offer = z.strictObject({
  title: z.string().min(1).max(280),
  reward: amount.refine((reward) => !reward.isZero(), "expected more than 0"),
  deposit: amount,
  term_ms: z.int().min(1).max(YEAR_MS),
});
const task = offer.extend({
  id: z.int(),
  author: types.account,
  worker: types.account.nullable(),
  result: z.string().nullable(),
  deadline_ms: z.int(),
});
type Task = z.output<typeof task>;
const outcome = z.enum(["paid", "refunded", "forfeited"]);

const stores = {
  asset: { value: types.assetDefinition.prefault("rose#wonderland") },
  lastId: { value: z.int().default(0) },
  tasks: { description: "Those that are not settled", key: z.int(), value: task },
  owed: { description: "By account and task", key: z.tuple([types.account, z.int()]), value: amount },
};
const events = { posted: task, taken: task, delivered: task, settled: byId.extend({ outcome }) };
type Escrow = Of<typeof stores, typeof events, unknown, { expire: typeof byId; pay: typeof payee }>;

// A block's transactions come before its deadlines are served, so the time is what counts.
function find({ stores, time }: ReadContext<Escrow>, id: number): Task {
  const found = stores.tasks.get(id);
  return found !== undefined && time < found.deadline_ms ? found : reject(`Task ${id} is over, or was never posted`);
}

function lock({ stores, caller, self, asCaller }: Context<Escrow>, amount: Numeric): void {
  // Settling puts the id in a key. A domain's name can be longer than a key, and the task could then never end.
  if (caller.length > MAX_ID_LENGTH) reject(`An account's id may have at most ${MAX_ID_LENGTH} characters here`);
  if (!amount.isZero()) asCaller(transfer.asset(stores.asset.get(), { amount, from: caller, to: self }));
}

/** Each step gives the next one a whole term. */
function step(context: Context<Escrow>, event: "posted" | "taken" | "delivered", changed: Task): void {
  const next = { ...changed, deadline_ms: context.time + changed.term_ms };
  context.tasks.expire.cancel(changed.deadline_ms, { id: next.id });
  context.tasks.expire.schedule(next.deadline_ms, { id: next.id });
  context.stores.tasks.set(next.id, next);
  context.emit(event, next);
}

/** Moves nothing itself, so no law and no missing account can stop it. */
function settle({ stores, tasks, time, emit }: BlockContext<Escrow>, task: Task, end: z.output<typeof outcome>): void {
  const { id, author, worker, reward, deposit } = task;
  const owe = (account: AccountId, amount: Numeric): void => {
    if (amount.isZero()) return;
    stores.owed.set([account, id], amounts.add(stores.owed.get([account, id]) ?? 0, amount));
    tasks.pay.schedule(time, { id, account });
  };
  owe(end === "paid" && worker !== null ? worker : author, reward);
  if (worker !== null) owe(end === "forfeited" ? author : worker, deposit);
  stores.tasks.delete(id);
  tasks.expire.cancel(task.deadline_ms, { id });
  emit("settled", { id, outcome: end });
}

function pay({ stores, self, asSelf }: BlockContext<Escrow>, { id, account }: z.output<typeof payee>): void {
  const amount = stores.owed.get([account, id]) ?? reject(`Task ${id} owes that account nothing`);
  stores.owed.delete([account, id]);
  asSelf(transfer.asset(stores.asset.get(), { amount, from: self, to: account }));
}

export default defineModule({
  name: "escrow",
  version: "1.0.0",
  stores,
  events,
  genesis: {
    params: z.strictObject({ asset: stores.asset.value }),
    run: ({ stores }, { asset }) => stores.asset.set(asset),
  },
  instructions: {
    post: {
      description: "Funds a task. Taking it, delivering and judging must each happen within `term_ms`",
      params: offer,
      allow: "anyone",
      run(context, params) {
        const id = context.stores.lastId.get() + 1;
        context.stores.lastId.set(id);
        lock(context, params.reward);
        step(context, "posted", { ...params, id, author: context.caller, worker: null, result: null, deadline_ms: 0 });
      },
    },
    take: {
      description: "Pays the deposit and becomes the worker",
      params: byId,
      allow: (context, { id }) => find(context, id).author !== context.caller,
      run(context, { id }) {
        const found = find(context, id);
        if (found.worker !== null) reject(`Task ${id} is taken`);
        lock(context, found.deposit);
        step(context, "taken", { ...found, worker: context.caller });
      },
    },
    deliver: {
      description: "The worker hands in the result, once",
      params: byId.extend({ result: z.string().max(1024) }),
      allow: (context, { id }) => find(context, id).worker === context.caller,
      run(context, { id, result }) {
        const found = find(context, id);
        if (found.result !== null) reject(`Task ${id} is delivered already`);
        step(context, "delivered", { ...found, result });
      },
    },
    judge: {
      description: "The author pays the worker, or takes the reward back. The worker gets the deposit either way",
      params: byId.extend({ accept: z.boolean() }),
      allow: (context, { id }) => find(context, id).author === context.caller,
      run(context, { id, accept }) {
        const found = find(context, id);
        if (accept && found.worker === null) reject(`Task ${id} has no worker to pay`);
        settle(context, found, accept ? "paid" : "refunded");
      },
    },
    claim: {
      description: "Tries again a payment to the caller that has failed",
      params: byId,
      allow: "anyone",
      run: (context, { id }) => pay(context, { id, account: context.caller }),
    },
  },
  tasks: {
    expire: {
      params: byId,
      run(context, { id }) {
        const found = context.stores.tasks.get(id) ?? reject(`There is no task ${id}`);
        settle(context, found, found.worker === null ? "refunded" : found.result === null ? "forfeited" : "paid");
      },
    },
    pay: { params: payee, run: pay },
  },
  endpoints: {
    getTasks: {
      description: "A page of the tasks that are not settled. Give the last id as `after` for the next",
      params: z.strictObject({ after: z.int().optional() }),
      result: z.array(task),
      run: ({ stores }, { after }) => stores.tasks.range({ after, limit: PAGE_SIZE }).map(({ value }) => value),
    },
    getOwed: {
      description: "A page of what an account can claim",
      params: z.strictObject({ account: types.account, after: z.int().default(0) }),
      result: z.array(byId.extend({ amount })),
      run: ({ stores }, { account, after }) =>
        stores.owed
          .range({ prefix: [account], after: [account, after], limit: PAGE_SIZE })
          .map(({ key: [, id], value }) => ({ id, amount: value })),
    },
  },
});
