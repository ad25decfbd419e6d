// Random operations on the escrow, beside a model of what each account has and is owed.
import fc from "fast-check";
import { register, TransactionError, unregister } from "hifumi/client";
import { expect, test } from "vitest";
import { openEscrow, ROSE } from "./escrow-ledger.js";

const TERM = 1000;
const [who, pick] = [fc.nat(2), fc.nat(99)];
const operation = (weight, name, fields) => ({
  weight,
  arbitrary: fc.record({ name: fc.constant(name), who, pick, ...fields }),
});
// Quarters, which a float holds exactly.
const quarters = (min, max) => fc.integer({ min, max }).map((count) => count / 4);
const OPERATION = fc.noBias(
  fc.oneof(
    operation(5, "post", { reward: quarters(1, 100), deposit: quarters(0, 12) }),
    operation(6, "take", {}),
    operation(3, "deliver", {}),
    operation(3, "judge", { accept: fc.boolean() }),
    operation(2, "claim", {}),
    operation(3, "wait", { ms: fc.nat(TERM) }),
    operation(1, "leaveOrReturn", {}),
    operation(1, "allowList", {}),
    operation(1, "dailyLimit", {}),
  ),
);

const sum = (numbers) => numbers.reduce((total, number) => total + Number(number), 0);

async function play(operations, seen) {
  const { ledger, people, endpoints, eventsIn, account, laws, act, roses } = await openEscrow();
  const [absent, lawsOn] = [new Set(), new Set()];
  /** Each account's balance and claims together, and the tasks, as the events and the rules say they should be. */
  const worth = new Map(people.map((person) => [person, 100]));
  const tasks = new Map();
  const add = (person, amount) => worth.set(person, worth.get(person) + Number(amount));
  const owedTo = (person) => endpoints.getOwed({ account: person });

  function note(events) {
    for (const { name, data } of eventsIn(events)) {
      if (name === "posted") add(data.author, -data.reward);
      if (name === "taken") add(data.worker, -data.deposit);
      if (name !== "settled") tasks.set(data.id, data);
      else {
        const { author, worker, reward, deposit } = tasks.get(data.id);
        tasks.delete(data.id);
        add(data.outcome === "paid" ? worker : author, reward);
        if (worker !== null) add(data.outcome === "forfeited" ? author : worker, deposit);
        seen.add(data.outcome);
      }
    }
    for (const { kind, value } of events) {
      if (kind !== "TriggerCompleted" || value.outcome.kind !== "Failure") continue;
      expect(value.trigger_id).toBe("escrow/pay");
      seen.add(/allowList|dailyLimit/.exec(value.outcome.value)?.[0] ?? "no account");
    }
  }

  // A rejected transaction's block may run tasks too, whose events `submit` does not give. So each is made first.
  async function settleDue() {
    const isNear = ({ deadline_ms }) => deadline_ms <= ledger.time + 2;
    do note(await ledger.advance(1));
    while ([...tasks.values()].some(isNear));
    note(await ledger.advance(1));
  }

  async function toggle(set, key, on, off) {
    const receipt = await ledger.submit(set.has(key) ? off : on);
    if (!set.delete(key)) set.add(key);
    return receipt;
  }
  const toggleLaw = (name, params) =>
    toggle(lawsOn, name, laws[name].enable("wonderland", params), laws[name].disable("wonderland"));
  async function toggleAccount(person) {
    const [balance] = await roses(person);
    const receipt = await toggle(absent, person, unregister.account(person), register.account(person));
    // Its balance goes with it, and its claims stay.
    add(person, -balance);
    return receipt;
  }

  async function perform({ name, who, pick, reward, deposit, accept, ms }) {
    const person = people[who];
    const task = [...tasks.values()][pick % tasks.size] ?? { id: 0 };
    // Mostly by the account that may.
    const or = (rightful) => (pick < 85 && rightful) || person;
    const { id } = task;
    switch (name) {
      case "post":
        return act(person, name, { title: "Task", reward: String(reward), deposit: String(deposit), term_ms: TERM });
      case "take":
        return act(person, name, { id });
      case "deliver":
        return act(or(task.worker), name, { id, result: "Done" });
      case "judge":
        return act(or(task.author), name, { id, accept });
      case "claim":
        return act(person, name, { id: (await owedTo(person))[0]?.id ?? id });
      case "wait":
        return { events: await ledger.advance(ms) };
      case "leaveOrReturn":
        return toggleAccount(person);
      case "allowList":
        return toggleLaw(name, { accounts: [account, ...people.filter((other) => other !== person)] });
      default:
        return toggleLaw(name, { limits: { [ROSE]: 25 } });
    }
  }

  async function check() {
    const owed = await Promise.all(people.map(async (person) => sum((await owedTo(person)).map((row) => row.amount))));
    const [held, ...balances] = await roses(account, ...people);
    const open = await endpoints.getTasks();
    expect(open).toEqual([...tasks.values()]);
    expect(held).toBe(sum([...owed, ...open.flatMap(({ reward, deposit, worker }) => [reward, worker ? deposit : 0])]));
    expect(balances.map((balance, index) => balance + owed[index])).toEqual([...worth.values()]);
  }

  for (const next of operations) {
    const { events } = await perform(next).catch((error) => {
      if (!(error instanceof TransactionError) || /exception/.test(error.message)) throw error;
      return { events: [] };
    });
    note(events);
    await settleDue();
    await check();
  }

  // With every obstacle gone, all of it comes out.
  note(await ledger.advance(2 * TERM));
  for (const name of lawsOn) await ledger.submit(laws[name].disable("wonderland"));
  for (const person of people) {
    if (absent.has(person)) await ledger.submit(register.account(person));
    for (const { id } of await owedTo(person)) await act(person, "claim", { id });
  }
  expect(await roses(account, ...people)).toEqual([0, ...worth.values()]);
}

test("the escrow holds exactly what its tasks and claims add up to, and each account gets its due", async () => {
  const seen = new Set();
  const operations = fc.array(OPERATION, { minLength: 60, maxLength: 60 });
  await fc.assert(
    fc.asyncProperty(operations, (each) => play(each, seen)),
    { seed: 8, numRuns: 15, endOnFailure: true },
  );
  expect(seen).toEqual(new Set(["paid", "refunded", "forfeited", "allowList", "dailyLimit", "no account"]));
});
