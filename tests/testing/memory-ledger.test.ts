import { log, mint, on, register, TransactionError } from "hifumi/client";
import { defineModule, transfer, types, z } from "hifumi/module";
import { memoryLedger } from "hifumi/testing";
import { expect, test } from "vitest";
import hello from "../modules/hello.js";

const ROSE = "rose#wonderland";

const kettle = defineModule({
  name: "kettle",
  version: "1.0.0",
  stores: { owner: { value: z.string() } },
  events: { boiled: z.object({ at: z.int() }) },
  genesis: {
    params: z.object({ owner: z.string() }),
    run: ({ stores }, { owner }) => void stores.owner.set(owner),
  },
  tasks: {
    boil: {
      params: z.object({ refund: types.account }),
      run({ emit, time, asSelf, self }, { refund }) {
        asSelf(transfer.asset(ROSE, { amount: 1, from: self, to: refund }));
        emit("boiled", { at: time });
      },
    },
  },
  instructions: {
    fill: {
      params: z.object({ ms: z.int() }),
      allow: "anyone",
      run({ tasks, time, caller, self, asCaller }, { ms }) {
        asCaller(transfer.asset(ROSE, { amount: 1, from: caller, to: self }));
        tasks.boil.schedule(time + ms, { refund: caller });
      },
    },
    drop: {
      allow: "anyone",
      run() {
        throw new TypeError("the handle came off");
      },
    },
  },
  endpoints: { owner: { result: z.string(), run: ({ stores }) => stores.owner.get() } },
});
const withKettle = () => memoryLedger({ modules: [{ module: kettle, params: { owner: "cook" } }], time: 1_000_000 });

test("any account acts, and its transaction is seen by endpoints and in events", async () => {
  const ledger = await memoryLedger({ modules: [hello] });
  const { instructions, endpoints, eventsIn } = ledger.module(hello);
  const account = await ledger.newAccount();
  const { events, block_height } = await ledger.submit(instructions.create({ message: "hi" }), { as: account });
  expect([block_height, ledger.height]).toEqual([3n, 3]);
  expect(eventsIn(events)).toEqual([{ module: "hello", name: "created", data: { account, message: "hi" } }]);
  expect(await endpoints.getMessage({ account })).toEqual({ message: "hi" });
  expect(await (await memoryLedger()).newAccount()).toBe(account);
});

test("genesis has a local network's roses, the instructions and the modules' own", async () => {
  const ledger = await memoryLedger({
    instructions: ({ client }) => [mint.asset(ROSE, { amount: 2, to: client })],
    modules: [{ module: kettle, params: { owner: "cook" } }],
  });
  expect(`${await ledger.balance(ROSE)}`).toBe("15");
  expect(await ledger.module(kettle).endpoints.owner()).toBe("cook");
  await expect(memoryLedger({ modules: [kettle] })).rejects.toThrow(/genesis is not valid.*owner/s);
});

test("a name stands for its account", async () => {
  const ledger = await memoryLedger({ modules: ["names", hello] });
  const { instructions, endpoints } = ledger.module(hello);
  const [name, account] = ["rabbit@wonderland", await ledger.newAccount()];
  await expect(ledger.balance(ROSE, name)).rejects.toMatchObject({ code: "UNKNOWN_NAME" });
  await ledger.submit(ledger.module("names").instructions.register({ name, account }));
  await ledger.submit(mint.asset(ROSE, { amount: 2, to: name }));
  await ledger.submit(instructions.create({ message: name }), { as: name });
  expect(`${await ledger.balance(ROSE, account)}`).toBe("2");
  expect(await endpoints.getMessage({ account: name })).toEqual({ message: name });
  await expect((await memoryLedger()).balance(ROSE, name)).rejects.toThrow("has no names");
});

test("a rejection is the SDK's error, with the text of an exception", async () => {
  const ledger = await withKettle();
  const { instructions, endpoints } = ledger.module(kettle);
  const error = await ledger.submit(instructions.drop()).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(TransactionError);
  expect(error).toMatchObject({
    code: "TRANSACTION_REJECTED",
    message: expect.stringContaining("the handle came off"),
  });
  await expect(ledger.submit(instructions.fill({ ms: "soon" }))).rejects.toThrow(/\bms\b/);
  await expect(endpoints.missing()).rejects.toMatchObject({ code: "NOT_FOUND" });
});

test("time passes only when it is told to, and each task and trigger runs at its own", async () => {
  const ledger = await withKettle();
  const { instructions, eventsIn, account } = ledger.module(kettle);
  await ledger.submit([instructions.fill({ ms: 5000 }), instructions.fill({ ms: 60_000 })]);
  const start = ledger.time;
  const schedule = on.schedule({ start: start + 10_000, periodMs: 20_000 });
  await ledger.submit(register.trigger("bell", { on: schedule, run: log("ding"), authority: ledger.account }));
  expect([start, `${await ledger.balance(ROSE, account)}`]).toEqual([1_000_001, "2"]);

  const boiledAfter = async (ms) => eventsIn(await ledger.advance(ms)).map(({ data }) => data.at - start);
  expect(await boiledAfter(4000)).toEqual([]);
  expect(await boiledAfter(60_000)).toEqual([5000, 60_000]);
  expect([ledger.time - start, `${await ledger.balance(ROSE)}`]).toEqual([64_001, "13"]);
  expect(ledger.logs).toEqual(Array(3).fill("INFO ding"));
  await expect(ledger.advance(0.5)).rejects.toThrow("whole number");
});

test("a module is added later, and upgraded with its migration", async () => {
  const ledger = await memoryLedger();
  await ledger.install(hello);
  await ledger.submit(ledger.module(hello).instructions.create({ message: "hi" }));
  const next = defineModule({
    name: "hello",
    version: "2.0.0",
    stores: { note: { value: z.string() } },
    migrate({ oldStore, stores }, from) {
      stores.note.set(`${oldStore("counter", { value: z.int() }).get()} in ${from}`);
    },
    endpoints: { note: { result: z.string(), run: ({ stores }) => stores.note.get() } },
  });
  await ledger.install(next);
  expect(await ledger.module(next).endpoints.note()).toBe("1 in 1.0.0");
});

test("a module that keeps its state in a variable is caught", async () => {
  let calls = 0;
  const leaky = defineModule({
    name: "leaky",
    version: "1.0.0",
    stores: { calls: { value: z.int() } },
    instructions: { call: { allow: "anyone", run: ({ stores }) => void stores.calls.set(++calls) } },
  });
  const ledger = await memoryLedger({ modules: [leaky] });
  await expect(ledger.submit(ledger.module(leaky).instructions.call())).rejects.toThrow("peers would disagree");
});
