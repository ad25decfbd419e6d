import { register, transfer, unregister } from "hifumi/client";
import { describe, expect, test } from "vitest";
import { openEscrow, ROSE } from "./escrow-ledger.js";

const TERM = 60_000;
const OFFER = { title: "Paint the roses red", reward: 30, deposit: 5, term_ms: TERM };
const id = 1;

/** Task 1, after `steps` of: posted, taken, delivered. */
async function after(steps) {
  const all = await openEscrow();
  const [author, worker, other] = all.people;
  await all.act(author, "post", OFFER);
  if (steps > 1) await all.act(worker, "take", { id });
  if (steps > 2) await all.act(worker, "deliver", { id, result: "Done" });
  return { ...all, author, worker, other };
}

test.each([
  ["an open task is withdrawn", 1, false, "refunded", [100, 100]],
  ["nobody takes it", 1, "deadline", "refunded", [100, 100]],
  ["the author accepts before delivery", 2, true, "paid", [70, 130]],
  ["the worker does not deliver", 2, "deadline", "forfeited", [105, 95]],
  ["the author accepts", 3, true, "paid", [70, 130]],
  ["the author refuses", 3, false, "refunded", [100, 100]],
  ["the author says nothing", 3, "deadline", "paid", [70, 130]],
])("when %s", async (_, steps, accept, outcome, balances) => {
  const { ledger, act, roses, endpoints, eventsIn, account, author, worker } = await after(steps);
  expect(await roses(account)).toEqual([steps > 1 ? 35 : 30]);
  const events = accept === "deadline" ? [] : (await act(author, "judge", { id, accept })).events;
  // Long enough for a deadline that should have been cancelled.
  const all = [...events, ...(await ledger.advance(3 * TERM))];
  expect(eventsIn(all)).toEqual([{ module: "escrow", name: "settled", data: { id, outcome } }]);
  expect(all.filter(({ value }) => value.outcome?.kind === "Failure")).toEqual([]);
  expect(await roses(author, worker, account)).toEqual([...balances, 0]);
  expect(await endpoints.getTasks()).toEqual([]);
});

test("each step has a whole term, and comes too late in the deadline's own block", async () => {
  const { ledger, act, roses, author, worker } = await after(1);
  await ledger.advance(TERM - 2);
  await act(worker, "take", { id });
  await ledger.advance(TERM - 2);
  await act(worker, "deliver", { id, result: "Just in time" });
  await ledger.advance(TERM - 1);
  await expect(act(author, "judge", { id, accept: false })).rejects.toThrow("Task 1 is over");
  await ledger.advance(1);
  expect(await roses(worker)).toEqual([130]);
});

test.each([
  [1, "author", "take", { id }, "may not"],
  [1, "author", "judge", { id, accept: true }, "no worker"],
  [1, "worker", "deliver", { id, result: "" }, "may not"],
  [1, "worker", "take", { id: 2 }, "Task 2 is over, or was never posted"],
  [2, "other", "take", { id }, "is taken"],
  [2, "other", "deliver", { id, result: "" }, "may not"],
  [3, "worker", "deliver", { id, result: "" }, "delivered already"],
  [3, "worker", "judge", { id, accept: true }, "may not"],
  [3, "worker", "claim", { id }, "owes that account nothing"],
  [1, "author", "post", { ...OFFER, reward: 71 }, /not enough/i],
  [1, "author", "post", { ...OFFER, reward: 0 }, "params.reward: expected more than 0"],
  [1, "author", "post", { ...OFFER, deposit: "0.0000001" }, "params.deposit: expected at most 6 decimals"],
])("after step %i the %s cannot %s %j", async (steps, who, name, params, words) => {
  const all = await after(steps);
  await expect(all.act(all[who], name, params)).rejects.toThrow(words);
});

test("the escrow takes no gift, which could leave its balance no room for whole units", async () => {
  const { ledger, act, roses, account, people } = await openEscrow();
  const [author, , giver] = people;
  await act(author, "post", { ...OFFER, reward: "0.5" });
  const gift = (amount, to) => transfer.asset(ROSE, { amount, from: giver, to });
  await expect(ledger.submit([gift(99, author), gift("1e-28", account)], { as: giver })).rejects.toThrow(
    "The account of module escrow takes only what its own code moves",
  );
  await act(author, "post", { ...OFFER, reward: 50 });
  expect(await roses(author, account)).toEqual([49.5, 50.5]);
});

test("a worker whose id fits no key cannot take a task, and so keep it from ending", async () => {
  const { ledger, act, roses, people } = await openEscrow();
  const domain = "d".repeat(5000);
  await ledger.submit(register.domain(domain));
  const worker = await ledger.newAccount(domain);
  await act(people[0], "post", { ...OFFER, deposit: 0 });
  await expect(act(worker, "take", { id: 1 })).rejects.toThrow("at most 512 characters");
  await ledger.advance(2 * TERM);
  expect(await roses(people[0])).toEqual([100]);
});

describe("a payment that fails holds up no other, and is claimed once, when it can be made:", () => {
  const toWorker = {
    "the worker is unregistered": ({ worker }) => [unregister.account(worker), register.account(worker)],
    "the worker may not hold roses": ({ laws, author, other }) => [
      laws.allowList.enable("wonderland", { accounts: [author, other] }),
      laws.allowList.disable("wonderland"),
    ],
    "it is over the escrow's daily limit": ({ laws, account }) => [
      laws.dailyLimit.enable("wonderland", { limits: { [ROSE]: 20 } }),
      laws.dailyLimit.enable("wonderland", { limits: { [ROSE]: 20 }, exempt: [account] }),
    ],
  };
  test.each(Object.entries(toWorker))("%s", async (_, changes) => {
    const all = await after(3);
    const { ledger, act, roses, endpoints, account, author, worker, other } = all;
    const [obstacle, remedy] = changes(all);
    await act(author, "post", { ...OFFER, reward: 10 });
    await act(other, "take", { id: 2 });
    await act(other, "deliver", { id: 2, result: "Done too" });
    await ledger.submit(obstacle);
    await ledger.advance(2 * TERM);
    expect(await roses(other, account)).toEqual([110, 35]);
    expect(await endpoints.getOwed({ account: worker })).toEqual([{ id, amount: "35" }]);

    await ledger.submit(remedy);
    const [before] = await roses(worker);
    await expect(act(other, "claim", { id })).rejects.toThrow("owes that account nothing");
    await act(worker, "claim", { id });
    await expect(act(worker, "claim", { id })).rejects.toThrow("owes that account nothing");
    expect(await roses(worker, account)).toEqual([before + 35, 0]);
  });
});
