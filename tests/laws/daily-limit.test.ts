import fc from "fast-check";
import { burn, mint, on, register, transfer, unregister } from "hifumi/client";
import { describe, expect, test } from "vitest";
import * as build from "../ledger/build.js";
import { accountOf, times } from "../ledger/chain.js";
import { cast, DAY, HOUR, ROSE } from "./cast.js";

const BROKEN = /Law laws\/dailyLimit of domain .wonderland./;

async function limited(params = {}) {
  const all = await cast();
  await all.ledger.submit(all.dailyLimit.enable("wonderland", { limits: { [ROSE]: 100 }, ...params }));
  return all;
}

test("many small transfers add up, and the refusal says what is left", async () => {
  const { send, roses, rabbit, hatter } = await limited();
  for (let count = 0; count < 9; count++) await send(rabbit, hatter, "10.5");
  await expect(send(rabbit, hatter, 6)).rejects.toThrow(BROKEN);
  await expect(send(rabbit, hatter, 6)).rejects.toThrow(
    `6 of ${ROSE} is over the limit of 100 in 24 hours, with 5.5 left for ${rabbit}`,
  );
  await send(rabbit, hatter, "5.5");
  await expect(send(rabbit, hatter, "0.000001")).rejects.toThrow("with 0 left");
  expect(await roses(hatter)).toBe("100.0");
});

test("each account and each asset has its own count, and other assets have no limit", async () => {
  const { ledger, dailyLimit, send, rabbit, hatter } = await cast();
  for (const asset of ["tea#wonderland", "jam#wonderland"]) {
    await ledger.submit([register.assetDefinition(asset), mint.asset(asset, { amount: 500, to: rabbit })]);
  }
  await ledger.submit(dailyLimit.enable("wonderland", { limits: { [ROSE]: 100, "tea#wonderland": 1 } }));
  await send(rabbit, hatter, 100);
  await send(hatter, rabbit, 100);
  await send(rabbit, hatter, 500, "jam#wonderland");
  await send(rabbit, hatter, 1, "tea#wonderland");
  await expect(send(rabbit, hatter, 1, "tea#wonderland")).rejects.toThrow(BROKEN);
});

test("what comes back or is minted makes no room, even within one transaction", async () => {
  const { ledger, roses, rabbit, hatter } = await limited();
  const out = transfer.asset(ROSE, { amount: 60, from: rabbit, to: hatter });
  const back = transfer.asset(ROSE, { amount: 60, from: hatter, to: rabbit });
  await expect(ledger.submit([out, back, out])).rejects.toThrow(`120 of ${ROSE} is over`);
  await expect(ledger.submit([out, mint.asset(ROSE, { amount: 60, to: rabbit }), out])).rejects.toThrow(BROKEN);
  expect(await roses(rabbit)).toBe("1000");
  // Nor has a refused transaction used any.
  await ledger.submit(transfer.asset(ROSE, { amount: 100, from: rabbit, to: hatter }));
});

test("a burn counts, so burning here and minting there is no way round", async () => {
  const { ledger, send, rabbit, hatter } = await limited();
  const move = (amount, to) => [burn.asset(ROSE, { amount, from: rabbit }), mint.asset(ROSE, { amount, to })];
  await expect(ledger.submit(move(101, hatter))).rejects.toThrow(BROKEN);
  await expect(ledger.submit(move(101, rabbit))).rejects.toThrow(BROKEN);
  await ledger.submit(move(70, hatter));
  await expect(send(rabbit, hatter, 31)).rejects.toThrow("with 30 left");
});

test("a transfer to oneself neither counts nor makes room", async () => {
  const { send, rabbit, hatter } = await limited();
  await send(rabbit, rabbit, 1000);
  await send(rabbit, hatter, 100);
  await send(rabbit, rabbit, 900);
  await expect(send(rabbit, hatter, 1)).rejects.toThrow(BROKEN);
});

test("an account that is unregistered and registered again keeps its count", async () => {
  const { ledger, send, rabbit, hatter } = await limited();
  await send(rabbit, hatter, 100);
  await send(hatter, rabbit, 100);
  await ledger.submit([unregister.account(hatter), register.account(hatter)]);
  await ledger.submit(mint.asset(ROSE, { amount: 50, to: hatter }));
  await expect(send(hatter, rabbit, 1)).rejects.toThrow(BROKEN);
});

test("unregistering an account or the asset is no way round", async () => {
  const { ledger, roses, rabbit } = await limited();
  await expect(ledger.submit(unregister.account(rabbit), { as: rabbit })).rejects.toThrow(`1000 of ${ROSE} is over`);
  await expect(ledger.submit(unregister.assetDefinition(ROSE))).rejects.toThrow(BROKEN);
  expect(await roses(rabbit)).toBe("1000");
});

test("the least and the greatest amounts are summed exactly", async () => {
  const [most, least] = [String(2n ** 96n - 1n), `0.${"0".repeat(27)}1`];
  const asset = "dust#wonderland";
  const { ledger, dailyLimit, send, rabbit, hatter } = await cast();
  await ledger.submit([register.assetDefinition(asset), mint.asset(asset, { amount: least, to: rabbit })]);
  await ledger.submit(dailyLimit.enable("wonderland", { limits: { [asset]: most } }));
  await ledger.submit(burn.asset(asset, { amount: least, from: rabbit }));
  await ledger.submit(mint.asset(asset, { amount: most, to: rabbit }));
  await expect(send(rabbit, hatter, most, asset)).rejects.toThrow(`with ${2n ** 96n - 2n}.${"9".repeat(28)} left`);
  await send(rabbit, hatter, 2n ** 96n - 2n, asset);
});

test("the longest transaction fits its budget after a day of transfers", async () => {
  const { ledger, send, roses, rabbit, hatter } = await limited();
  for (let hour = 0; hour < 24; hour++) {
    await ledger.advance(HOUR);
    await send(rabbit, hatter, 1);
  }
  const batch = Array(4096).fill(transfer.asset(ROSE, { amount: "0.01", from: rabbit, to: hatter }));
  await ledger.submit(batch, { as: rabbit });
  expect(await roses(hatter)).toBe("64.96");
});

describe("the day", () => {
  test("does not end at midnight, but 24 hours after the transfer by the block's time", async () => {
    const { ledger, send, rabbit, hatter } = await limited();
    await ledger.advance(DAY - (ledger.time % DAY) - 2);
    await send(rabbit, hatter, 100);
    const sent = ledger.time;
    await expect(send(rabbit, hatter, 1)).rejects.toThrow(BROKEN);
    expect(ledger.time % DAY).toBe(0);
    await ledger.advance(sent + DAY - 2 - ledger.time);
    await expect(send(rabbit, hatter, 1)).rejects.toThrow(BROKEN);
    await send(rabbit, hatter, 100);
    expect(ledger.time).toBe(sent + DAY);
  });

  test("never sees more than the limit, and a refusal is due to the last 25 hours", async () => {
    const step = fc.record({ wait: fc.oneof(fc.nat(HOUR), fc.nat(DAY / 2)), amount: fc.integer({ min: 1, max: 60 }) });
    const property = fc.asyncProperty(fc.array(step, { minLength: 30, maxLength: 30 }), async (steps) => {
      const { ledger, send, rabbit, hatter } = await limited();
      const sent = [];
      const within = (span) => sent.reduce((sum, { at, amount }) => (ledger.time - at < span ? sum + amount : sum), 0);
      for (const { wait, amount } of steps) {
        await ledger.advance(wait);
        const refusal = await send(rabbit, hatter, amount).then(
          () => void sent.push({ at: ledger.time, amount }),
          (error) => error.message,
        );
        expect(within(DAY)).toBeLessThanOrEqual(100);
        if (refusal === undefined) continue;
        expect(refusal).toMatch(BROKEN);
        expect(within(DAY + HOUR) + amount).toBeGreaterThan(100);
      }
    });
    await fc.assert(property, { seed: 9, numRuns: 12 });
  });
});

describe("a trigger's transfer", () => {
  test("is stopped, and shares the count with the account's own", async () => {
    const { ledger, send, call, roses, rabbit, hatter } = await limited();
    const run = transfer.asset(ROSE, { amount: 60, from: rabbit, to: hatter });
    await ledger.submit(register.trigger("pay", { run, authority: ledger.account }));
    expect(await call("pay")).toEqual({ kind: "Success" });
    expect(await call("pay")).toEqual({ kind: "Failure", value: expect.stringMatching(BROKEN) });
    await expect(send(rabbit, hatter, 41)).rejects.toThrow("with 40 left");
    expect(await roses(hatter)).toBe("60");
  });

  test("on a schedule goes on when there is room again", async () => {
    const { ledger, roses, rabbit, hatter } = await limited();
    const run = transfer.asset(ROSE, { amount: 50, from: rabbit, to: hatter });
    const hourly = on.schedule({ start: new Date(ledger.time + HOUR), periodMs: HOUR });
    await ledger.submit(register.trigger("pay", { run, authority: rabbit, on: hourly }));
    await ledger.advance(DAY);
    expect(await roses(hatter)).toBe("100");
    await ledger.advance(DAY);
    expect(await roses(hatter)).toBe("200");
  });
});

describe("between domains", () => {
  test("a domain's asset is limited wherever it is held", async () => {
    const { ledger, send, queen, knave } = await limited();
    await ledger.submit(mint.asset(ROSE, { amount: 500, to: knave }));
    await expect(send(knave, queen, 101)).rejects.toThrow(BROKEN);
  });

  test("a domain limits another's asset only in its own accounts, and not against the issuer", async () => {
    const { ledger, dailyLimit, send, roses, rabbit, queen, knave } = await cast();
    await ledger.submit(dailyLimit.enable("garden", { limits: { [ROSE]: 0 } }), { as: queen });
    await send(rabbit, knave, 500);
    await expect(send(knave, rabbit, 1)).rejects.toThrow(/dailyLimit of domain .garden./);
    await ledger.submit(transfer.asset(ROSE, { amount: 500, from: knave, to: rabbit }));
    expect(await roses(rabbit)).toBe("1000");
  });

  test("an issuer that is a multisig account is free of it too, whoever approves last", async () => {
    const { ledger, dailyLimit, send, roses, alice, rabbit, hatter, queen, knave } = await cast();
    const bank = accountOf("bank");
    await ledger.submit(dailyLimit.enable("garden", { limits: { [ROSE]: 0 } }), { as: queen });
    await send(rabbit, knave, 500);
    await ledger.submit([
      build.multisig.register(bank, { [rabbit]: 1, [hatter]: 1 }, 2),
      transfer.assetDefinition(ROSE, { from: alice, to: bank }),
    ]);
    const recall = [transfer.asset(ROSE, { amount: 500, from: knave, to: bank })];
    await ledger.submit(build.multisig.propose(bank, recall), { as: rabbit });
    await ledger.submit(build.multisig.approve(bank, recall), { as: hatter });
    expect(await roses(bank)).toBe("500");
  });

  test("no limit keeps another domain from unregistering its account or its asset", async () => {
    const { ledger, dailyLimit, roses, rabbit, queen, knave } = await limited();
    await ledger.submit([queen, knave].map((to) => mint.asset(ROSE, { amount: 500, to })));
    await ledger.submit(unregister.account(knave), { as: queen });
    await ledger.submit(dailyLimit.enable("garden", { limits: { [ROSE]: 0 } }), { as: queen });
    await ledger.submit([dailyLimit.disable("wonderland"), unregister.assetDefinition(ROSE)]);
    expect([await roses(queen), await roses(rabbit)]).toEqual(["0", "0"]);
  });

  test("nor can a domain shelter an asset behind parameters that take a transaction's budget to read", async () => {
    const { ledger, dailyLimit, queen } = await cast();
    const exempt = times(256, (n) => accountOf(`exempt ${n}`));
    const enable = (exempt) =>
      ledger.submit(dailyLimit.enable("garden", { limits: { [ROSE]: 1 }, exempt }), { as: queen });
    await enable(exempt);
    await expect(enable(exempt.map((id) => id + "d".repeat(2000)))).rejects.toThrow(
      /they would cost each transaction \d+ steps, and the limit is 20000/,
    );
  });
});

describe("the domain's owner", () => {
  test("is bound too, and can raise the limit, exempt an account, or switch the law off", async () => {
    const { ledger, dailyLimit, send, alice, rabbit, hatter } = await limited({ limits: { [ROSE]: 10 } });
    const change = (params) => ledger.submit(dailyLimit.enable("wonderland", params));
    await expect(send(alice, hatter, 11)).rejects.toThrow(BROKEN);
    await send(rabbit, hatter, 10);
    await change({ limits: { [ROSE]: 5 } });
    await expect(send(rabbit, hatter, 1)).rejects.toThrow("with 0 left");
    await change({ limits: { [ROSE]: 30 } });
    await expect(send(rabbit, hatter, 21)).rejects.toThrow("with 20 left");
    await change({ limits: { [ROSE]: 0 }, exempt: [rabbit] });
    await send(rabbit, hatter, 500);
    await expect(send(hatter, rabbit, 1)).rejects.toThrow(BROKEN);
    await ledger.submit(dailyLimit.disable("wonderland"));
    await send(hatter, rabbit, 510);
  });

  test("alone may switch it", async () => {
    const { ledger, dailyLimit, rabbit, queen } = await limited();
    for (const as of [rabbit, queen]) {
      await expect(ledger.submit(dailyLimit.disable("wonderland"), { as })).rejects.toThrow("owned by another account");
    }
  });

  test.each([
    [{}, "params.limits: expected record"],
    [{ limits: {} }, "params.limits: expected from 1 to 64 assets"],
    [{ limits: { rose: 1 } }, "params.limits.rose"],
    [{ limits: { "Rose#wonderland": 1 } }, "There is no asset definition Rose#wonderland"],
    [{ limits: { [ROSE]: "-1" } }, "an amount cannot be negative"],
    [{ limits: { [ROSE]: 1 }, exempt: ["rabbit"] }, "params.exempt[0]"],
    [{ limits: { [ROSE]: 1 }, exempts: [] }, "unknown field"],
  ])("is told what is wrong with %j", async (params, words) => {
    const { ledger, dailyLimit } = await cast();
    await expect(ledger.submit(dailyLimit.enable("wonderland", params))).rejects.toThrow(words);
  });
});
