import { burn, grant, mint, permission, register, revoke, transfer, unregister } from "hifumi/client";
import { expect, test } from "vitest";
import { cast, ROSE } from "./cast.js";

const BROKEN = /Law laws\/allowList of domain .wonderland./;
const WATCH = "watch$wonderland";

/** The rabbit is on the list. */
async function listed(params = {}) {
  const all = await cast();
  await all.ledger.submit(all.allowList.enable("wonderland", { accounts: [all.rabbit], ...params }));
  return all;
}

test("only the listed accounts and the domain's owner receive its assets, by transfer or by mint", async () => {
  const { ledger, send, roses, alice, rabbit, hatter, knave } = await listed();
  await send(alice, rabbit, 1);
  await send(rabbit, alice, 2);
  for (const to of [hatter, knave]) {
    await expect(send(rabbit, to, 1)).rejects.toThrow(`${to} is not among those who may hold ${ROSE}`);
    await expect(send(rabbit, to, 0)).rejects.toThrow(BROKEN);
    await expect(ledger.submit(mint.asset(ROSE, { amount: 1, to }))).rejects.toThrow(BROKEN);
    expect(await roses(to)).toBe("0");
  }
});

test("nothing passes through another account, even within one transaction", async () => {
  const { ledger, CanHold, rabbit, hatter } = await listed();
  const there = transfer.asset(ROSE, { amount: 5, from: rabbit, to: hatter });
  const back = transfer.asset(ROSE, { amount: 5, from: hatter, to: rabbit });
  for (const work of [
    [there, back],
    [there, burn.asset(ROSE, { amount: 5, from: hatter })],
    [there, unregister.account(hatter)],
    [grant.permission(CanHold(), { to: hatter }), there, revoke.permission(CanHold(), { from: hatter })],
  ]) {
    await expect(ledger.submit(work)).rejects.toThrow(BROKEN);
  }
});

test("a trigger's transfer is stopped", async () => {
  const { ledger, CanHold, call, roses, rabbit, hatter } = await listed();
  const run = transfer.asset(ROSE, { amount: 1, from: rabbit, to: hatter });
  await ledger.submit(register.trigger("pay", { run, authority: rabbit }));
  expect(await call("pay")).toEqual({ kind: "Failure", value: expect.stringMatching(BROKEN) });
  expect(await roses(hatter)).toBe("0");
  await ledger.submit(grant.permission(CanHold(), { to: hatter }));
  expect(await call("pay")).toEqual({ kind: "Success" });
});

test("CanHold lists an account, directly or through a role, and only the domain's owner grants it", async () => {
  const { ledger, CanHold, send, rabbit, hatter, queen, knave } = await listed();
  await ledger.submit(grant.permission(CanHold(), { to: hatter }));
  await send(rabbit, hatter, 1);
  for (const as of [hatter, rabbit, queen]) {
    await expect(ledger.submit(grant.permission(CanHold(), { to: knave }), { as })).rejects.toThrow(/permitted/i);
  }
  await ledger.submit(grant.permission(CanHold("garden"), { to: knave }), { as: queen });
  await expect(send(rabbit, knave, 1)).rejects.toThrow(BROKEN);
  await ledger.submit(register.role("GUESTS", { grantTo: ledger.account, permissions: [CanHold()] }));
  await ledger.submit(grant.role("GUESTS", { to: knave }));
  await send(rabbit, knave, 1);
});

test("a domain that is registered anew has neither the law nor the list of the old one", async () => {
  const { ledger, allowList, CanHold, rabbit, queen } = await cast();
  await ledger.submit([allowList.enable("garden"), grant.permission(CanHold("garden"), { to: rabbit })], { as: queen });
  await ledger.submit(transfer.domain("garden", { from: queen, to: ledger.account }), { as: queen });
  await ledger.submit([
    unregister.domain("garden"),
    register.domain("garden"),
    register.assetDefinition("tart#garden"),
  ]);
  const give = () => ledger.submit(mint.asset("tart#garden", { amount: 1, to: rabbit }));
  await give();
  await ledger.submit(allowList.enable("garden"));
  await expect(give()).rejects.toThrow("is not among those");
});

test("an account that is taken off the list can still part with what it has", async () => {
  const { ledger, allowList, send, roses, alice, rabbit } = await listed();
  await ledger.submit(allowList.enable("wonderland"));
  await expect(send(alice, rabbit, 1)).rejects.toThrow(BROKEN);
  await send(rabbit, rabbit, 1);
  await ledger.submit(burn.asset(ROSE, { amount: 1, from: rabbit }), { as: rabbit });
  await send(rabbit, alice, 999);
  expect(await roses(rabbit)).toBe("0");
});

test("the domain's NFTs are covered, when they are made and when they change hands", async () => {
  const { ledger, allowList, alice, rabbit, hatter } = await listed();
  const hand = (from, to) => ledger.submit(transfer.nft(WATCH, { from, to }), { as: from });
  await ledger.submit([register.nft(WATCH), grant.permission(permission.CanRegisterNft("wonderland"), { to: hatter })]);
  await expect(ledger.submit(register.nft("hat$wonderland"), { as: hatter })).rejects.toThrow(BROKEN);
  await hand(alice, rabbit);
  await expect(hand(rabbit, hatter)).rejects.toThrow(`may hold ${WATCH}`);
  // It goes to the domain's owner, whom the law does not refuse.
  await ledger.submit(unregister.account(rabbit));
  await ledger.submit(allowList.enable("wonderland", { nfts: false }));
  await hand(alice, hatter);
});

test("`assets` narrows it, and another domain's assets are free unless they are named", async () => {
  const { ledger, allowList, send, alice, rabbit, hatter, queen, knave } = await listed();
  const TART = "tart#garden";
  await expect(ledger.submit(allowList.enable("wonderland", { assets: [TART] }))).rejects.toThrow(
    "no asset definition",
  );
  await ledger.submit([register.assetDefinition(TART), mint.asset(TART, { amount: 9, to: hatter })], { as: queen });
  await ledger.submit(allowList.enable("wonderland", { accounts: [rabbit], assets: [TART] }));
  await send(alice, hatter, 1);
  await send(hatter, rabbit, 1, TART);
  await send(hatter, knave, 2, TART);
  await expect(send(knave, hatter, 1, TART)).rejects.toThrow(BROKEN);
});

test("both laws can be on at once, and each is switched off alone", async () => {
  const { ledger, allowList, dailyLimit, send, alice, rabbit, hatter } = await listed();
  await ledger.submit(dailyLimit.enable("wonderland", { limits: { [ROSE]: 10 } }));
  await expect(send(rabbit, hatter, 10)).rejects.toThrow(BROKEN);
  await expect(send(rabbit, alice, 11)).rejects.toThrow("with 10 left");
  await ledger.submit(allowList.disable("wonderland"));
  await send(rabbit, hatter, 10);
  await expect(send(rabbit, hatter, 1)).rejects.toThrow("dailyLimit");
});
