import { grant, KeyPair, mint, names, register, revoke, transfer, unregister } from "hifumi/client";
import { AccountId } from "hifumi/data-model";
import { defineModule, reject, z } from "hifumi/module";
import Names from "hifumi/modules/names";
import { loadModules } from "hifumi/peer";
import { memoryLedger } from "hifumi/testing";
import { describe, expect, test } from "vitest";
import { GRACE, HOUR, namesLedger } from "./ledger.js";

const RABBIT = "rabbit@wonderland";
const DENIED = /not permitted/i;

describe("registration", () => {
  test("gives a name both ways, and genesis has named the client's account", async () => {
    const { give, said, resolve, nameOf, get, alice, rabbit, hatter } = await namesLedger();
    const { events } = await give(RABBIT, rabbit);
    expect(said(events)).toEqual([{ event: "registered", name: RABBIT, account: rabbit, expires_ms: null }]);
    expect([await resolve(RABBIT), await nameOf(rabbit)]).toEqual([rabbit, RABBIT]);
    expect([await resolve("alice@wonderland"), await nameOf(alice)]).toEqual([alice, "alice@wonderland"]);
    expect([await resolve("hatter@wonderland"), await nameOf(hatter), await get("a@b")]).toEqual([null, null, null]);
  });

  test("is for the domain's owner only", async () => {
    const { ledger, as, resolve, alice, rabbit, queen } = await namesLedger();
    await ledger.submit([register.domain("court"), transfer.domain("court", { from: alice, to: queen })]);
    for (const caller of [rabbit, queen]) {
      await expect(as(caller, names.register(RABBIT, { to: rabbit }))).rejects.toThrow(DENIED);
    }
    expect(await resolve(RABBIT)).toBeNull();
  });

  test("needs a free name, and an account of that domain that has none", async () => {
    const { ledger, give, alice, rabbit } = await namesLedger();
    await ledger.submit(register.domain("garden"));
    await expect(give("alice@wonderland", rabbit)).rejects.toThrow("The name alice@wonderland is taken");
    await expect(give("liddell@wonderland", alice)).rejects.toThrow("has the name alice@wonderland already");
    await expect(give("rabbit@garden", rabbit)).rejects.toThrow("Only an account of garden");
    await expect(give("rabbit@nowhere", rabbit)).rejects.toThrow("There is no domain nowhere");
    await expect(give(RABBIT, `${KeyPair.fromSeed("x").publicKey}@wonderland`)).rejects.toThrow("There is no account");
  });

  test("can be left to another, until that is revoked or the domain changes hands", async () => {
    const { ledger, as, permissions, alice, rabbit, hatter, queen } = await namesLedger();
    const token = permissions.CanManageNames({ domain: "wonderland", owner: alice });
    const own = permissions.CanManageNames({ domain: "wonderland", owner: hatter });
    for (const each of [token, own]) {
      await expect(as(hatter, grant.permission(each, { to: hatter }))).rejects.toThrow(DENIED);
    }
    await ledger.submit(grant.permission(token, { to: hatter }));
    await as(hatter, names.register(RABBIT, { to: rabbit }));
    await ledger.submit(revoke.permission(token, { from: hatter }));
    await expect(as(hatter, names.release(RABBIT))).rejects.toThrow(DENIED);
    await ledger.submit(grant.permission(token, { to: hatter }));
    await ledger.submit(transfer.domain("wonderland", { from: alice, to: queen }));
    await expect(as(hatter, names.release(RABBIT))).rejects.toThrow(DENIED);
  });
});

describe("spelling", () => {
  test("letter case counts only in the domain", async () => {
    const { ledger, instructions, resolve, nameOf, rabbit } = await namesLedger();
    await ledger.submit(instructions.register({ name: "RaBBit@wonderland", account: rabbit }));
    expect([await nameOf(rabbit), await resolve("RABBIT@wonderland")]).toEqual([RABBIT, rabbit]);
    expect(await resolve("rabbit@Wonderland")).toBeNull();
  });

  test.each([
    ["alice", ["a1ice", "aiice", "allce", "a-lice", "al_ice"]],
    ["dormouse", ["d0rmouse", "dorrnouse"]],
    ["walrus", ["vvalrus"]],
  ])("what looks like %s is neither free nor that name", async (label, lookAlikes) => {
    const { give, resolve, get, rabbit, hatter } = await namesLedger();
    if (label !== "alice") await give(`${label}@wonderland`, hatter);
    for (const other of lookAlikes.map((each) => `${each}@wonderland`)) {
      await expect(give(other, rabbit)).rejects.toThrow(`${other} looks like ${label}@wonderland, which is taken`);
      expect([await resolve(other), await get(other)]).toEqual([null, null]);
    }
  });

  test.each(["wonder1and", "Wonderland", "wonder_land", "wonder.land"])("the domain %s gets no names", async (twin) => {
    const { ledger, give } = await namesLedger();
    await ledger.submit(register.domain(twin));
    await expect(give(`alice@${twin}`, await ledger.newAccount(twin))).rejects.toThrow("looks like wonderland");
  });

  test("a domain whose last name is gone makes way for one that looks like it", async () => {
    const { ledger, give, resolve } = await namesLedger();
    await ledger.submit([register.domain("pool"), register.domain("p00l")]);
    const mouse = await ledger.newAccount("p00l");
    await give("mouse@pool", await ledger.newAccount("pool"), HOUR);
    await ledger.advance(HOUR);
    await expect(give("mouse@p00l", mouse)).rejects.toThrow("looks like pool");
    await ledger.advance(GRACE);
    await give("mouse@p00l", mouse);
    expect(await resolve("mouse@p00l")).toBe(mouse);
  });

  // A released version's rule must never change, and it is the data model that holds it.
  test("only plain ASCII that does not begin like a public key is a name", async () => {
    const { ledger, instructions, give, rabbit } = await namesLedger();
    const key = KeyPair.fromSeed("x").publicKey;
    const labels = [
      "\u0430lice",
      "ａlice",
      "\u212Aing",
      "ali\u200Bce",
      "alice\u0301",
      " alice",
      "a.b",
      "",
      "7up",
      "a-",
    ];
    const keys = [key, key.slice(0, 32), "ed0120", "ED0120ab", "e70121", "ea0130", "eb0160"];
    const whole = [
      "rabbit",
      "rabbit@",
      "a@b@c",
      "rabbit@wonderland\n",
      "rabbit@w\u043Enderland",
      `a@${"d".repeat(65)}`,
    ];
    for (const name of [...[...labels, ...keys, "a".repeat(33)].map((label) => `${label}@wonderland`), ...whole]) {
      const attempt = ledger.submit(instructions.register({ name, account: rabbit }));
      await expect(attempt, name).rejects.toThrow(/params\.name: A name is up to 32/);
      expect(() => names.register(name, { to: rabbit }), name).toThrow("is not a name");
    }
    for (const label of ["a", "ed", "ed01", "edward_2nd", "a".repeat(32)]) {
      await give(`${label}@wonderland`, await ledger.newAccount());
    }
  });

  test("the ledger itself never takes a name for an account", async () => {
    const { ledger, instructions } = await namesLedger();
    expect(() => AccountId.parse("alice@wonderland")).toThrow();
    const attempt = ledger.submit(instructions.transfer({ name: "alice@wonderland", to: "alice@wonderland" }));
    await expect(attempt).rejects.toThrow("params.to");
  });
});

describe("text records", () => {
  test("are the holder's alone to set, replace and remove", async () => {
    const { ledger, as, give, get, said, rabbit } = await namesLedger();
    await give(RABBIT, rabbit);
    await as(rabbit, [names.setRecord(RABBIT, "url", "old"), names.setRecord(RABBIT, "constructor", "遅刻 🐇\n")]);
    const { events } = await as(rabbit, names.setRecord(RABBIT, "url", ""));
    expect(said(events)).toEqual([{ event: "recordChanged", name: RABBIT, account: rabbit, key: "url" }]);
    expect((await get(RABBIT)).records).toEqual({ url: "", constructor: "遅刻 🐇\n" });
    await expect(ledger.submit(names.setRecord(RABBIT, "url", "hers"))).rejects.toThrow(DENIED);
    await expect(ledger.submit(names.removeRecord(RABBIT, "url"))).rejects.toThrow(DENIED);
    await as(rabbit, names.removeRecord(RABBIT, "constructor"));
    await expect(as(rabbit, names.removeRecord(RABBIT, "constructor"))).rejects.toThrow("has no record constructor");
    expect((await get(RABBIT)).records).toEqual({ url: "" });
  });

  test("have their limits, all of which can be reached at once", async () => {
    const { ledger, get } = await namesLedger();
    const set = (key, value) => ledger.submit(names.setRecord("alice@wonderland", key, value));
    const keys = Array.from({ length: 32 }, (_, index) => `k${index}`.padEnd(64, "_"));
    for (const key of keys) await set(key, "\u0001".repeat(1024));
    expect(Object.keys((await get("alice@wonderland")).records)).toHaveLength(32);
    await expect(set("more", "")).rejects.toThrow("at most 32 records");
    await expect(set(keys[0], "x".repeat(1025))).rejects.toThrow("params.value");
    for (const key of ["URL", "__proto__", "", "k".repeat(65)])
      await expect(set(key, "")).rejects.toThrow("params.key");
    await set(keys[0], "replaced");
  });
});

describe("expiry", () => {
  test("ends a name to the millisecond, keeps it from others for the grace period, and then frees it", async () => {
    const { ledger, as, give, said, resolve, nameOf, get, rabbit, hatter } = await namesLedger();
    await give(RABBIT, rabbit, HOUR);
    const end = ledger.time + HOUR;
    await as(rabbit, names.setRecord(RABBIT, "url", "burrow"));
    await ledger.advance(end - 1 - ledger.time);
    expect(await resolve(RABBIT)).toBe(rabbit);
    expect(said(await ledger.advance(1))).toEqual([{ event: "expired", name: RABBIT, account: rabbit }]);
    expect([await resolve(RABBIT), await nameOf(rabbit)]).toEqual([null, null]);
    expect(await get(RABBIT)).toMatchObject({ status: "expired", expires_ms: end, reserved_until_ms: end + GRACE });
    for (const work of [names.transfer(RABBIT, { to: hatter }), names.setRecord(RABBIT, "url", "")]) {
      await expect(as(rabbit, work)).rejects.toThrow(`${RABBIT} is expired`);
    }
    await ledger.advance(end + GRACE - 2 - ledger.time);
    await expect(give(RABBIT, hatter)).rejects.toThrow("is expired, and reserved until its grace period is over");
    // In the very block in which the old entry is due to be dropped.
    await give(RABBIT, hatter);
    await ledger.advance(2 * GRACE);
    expect(await get(RABBIT)).toMatchObject({ account: hatter, status: "active" });
    expect((await get(RABBIT)).records).toEqual({});
  });

  test("the grace period is 30 days unless genesis says otherwise", async () => {
    const ledger = await memoryLedger({ modules: ["names"] });
    await ledger.submit(names.release("alice@wonderland"));
    const found = await ledger.module(Names).endpoints.get({ name: "alice@wonderland" });
    expect(found.reserved_until_ms).toBe(ledger.time + 30 * 24 * HOUR);
  });
});

describe("renewal", () => {
  test("starts the term anew, also in the grace period, and keeps the records", async () => {
    const { ledger, as, give, said, get, rabbit } = await namesLedger();
    await give(RABBIT, rabbit, HOUR);
    await as(rabbit, names.setRecord(RABBIT, "url", "burrow"));
    for (const wait of [HOUR / 2, 2 * HOUR]) {
      await ledger.advance(wait);
      const { events } = await as(rabbit, names.renew(RABBIT));
      const expires_ms = ledger.time + HOUR;
      expect(said(events)).toEqual([{ event: "renewed", name: RABBIT, account: rabbit, expires_ms }]);
      expect(said(await ledger.advance(HOUR - 1))).toEqual([]);
      expect(await get(RABBIT)).toMatchObject({ status: "active", expires_ms, records: { url: "burrow" } });
    }
    await ledger.advance(1 + GRACE);
    await expect(as(rabbit, names.renew(RABBIT))).rejects.toThrow(`There is no name ${RABBIT}`);
  });

  test("with another term is for the domain's owner, and no renewal is for a stranger", async () => {
    const { ledger, as, give, resolve, rabbit, hatter } = await namesLedger();
    await give(RABBIT, rabbit, HOUR);
    await expect(as(hatter, names.renew(RABBIT))).rejects.toThrow(DENIED);
    for (const termMs of [2 * HOUR, null]) {
      await expect(as(rabbit, names.renew(RABBIT, { termMs }))).rejects.toThrow(DENIED);
    }
    await ledger.submit(names.renew(RABBIT, { termMs: null }));
    await ledger.advance(2 * GRACE);
    expect(await resolve(RABBIT)).toBe(rabbit);
  });

  test("does not give an account a second name", async () => {
    const { ledger, as, give, nameOf, rabbit } = await namesLedger();
    await give(RABBIT, rabbit, HOUR);
    await ledger.advance(HOUR);
    await give("herald@wonderland", rabbit);
    await expect(as(rabbit, names.renew(RABBIT))).rejects.toThrow("has the name herald@wonderland already");
    await ledger.advance(GRACE);
    expect(await nameOf(rabbit)).toBe("herald@wonderland");
  });
});

describe("transfer and release", () => {
  test("only the holder hands a name on, with its expiry and without its records", async () => {
    const { ledger, as, give, said, nameOf, get, alice, rabbit, hatter } = await namesLedger();
    await give(RABBIT, rabbit, HOUR);
    const before = await get(RABBIT);
    await as(rabbit, names.setRecord(RABBIT, "url", "burrow"));
    const move = names.transfer(RABBIT, { to: hatter });
    for (const caller of [alice, hatter]) await expect(as(caller, move)).rejects.toThrow(DENIED);
    await expect(as(rabbit, names.transfer(RABBIT, { to: alice }))).rejects.toThrow("has the name alice@wonderland");
    const { events } = await as(rabbit, move);
    expect(said(events)).toEqual([{ event: "transferred", name: RABBIT, account: hatter, from: rabbit }]);
    expect([await nameOf(rabbit), await nameOf(hatter)]).toEqual([null, RABBIT]);
    expect(await get(RABBIT)).toEqual({ ...before, account: hatter });
    expect(said(await ledger.advance(HOUR))).toEqual([{ event: "expired", name: RABBIT, account: hatter }]);
  });

  test("not even the domain's owner can point a name elsewhere before its grace period is over", async () => {
    const { ledger, as, give, resolve, rabbit, hatter } = await namesLedger();
    await give(RABBIT, rabbit);
    await expect(as(hatter, names.release(RABBIT))).rejects.toThrow(DENIED);
    await ledger.submit(names.release(RABBIT));
    expect(await resolve(RABBIT)).toBeNull();
    await expect(give(RABBIT, hatter)).rejects.toThrow("is released, and reserved");
    await expect(as(rabbit, names.renew(RABBIT))).rejects.toThrow("is released");
    await give(RABBIT, rabbit);
    await as(rabbit, names.release(RABBIT));
    await ledger.advance(GRACE);
    await give(RABBIT, hatter);
    expect(await resolve(RABBIT)).toBe(hatter);
  });

  test("`expect` stops a payment to a name that has moved or ended", async () => {
    const { ledger, as, give, rabbit, hatter } = await namesLedger();
    await give(RABBIT, rabbit, HOUR);
    const pay = (to) =>
      ledger.submit([...names.expect([[RABBIT, to]]), mint.asset("rose#wonderland", { amount: 1, to })]);
    await pay(rabbit);
    await as(rabbit, names.transfer(RABBIT, { to: hatter }));
    await expect(pay(rabbit)).rejects.toThrow(`${RABBIT} stands for another account`);
    await ledger.advance(HOUR);
    await expect(pay(hatter)).rejects.toThrow(`${RABBIT} is expired`);
    const balances = [await ledger.balance("rose#wonderland", rabbit), await ledger.balance("rose#wonderland", hatter)];
    expect(balances.map(String)).toEqual(["1", "0"]);
  });
});

describe("accounts and domains that change", () => {
  test("an unregistered account's name stands for nobody, until the same key is registered again", async () => {
    const { ledger, give, resolve, nameOf, get, rabbit, hatter } = await namesLedger();
    await give(RABBIT, rabbit);
    await ledger.submit(unregister.account(rabbit));
    expect([await resolve(RABBIT), await nameOf(rabbit), (await get(RABBIT)).status]).toEqual([null, null, "orphaned"]);
    await ledger.advance(2 * GRACE);
    await expect(give(RABBIT, hatter)).rejects.toThrow("is orphaned, and reserved until it is released");
    await ledger.submit(register.account(rabbit));
    expect([await resolve(RABBIT), await nameOf(rabbit)]).toEqual([rabbit, RABBIT]);
  });

  test("a domain's new owner manages its names, which stay with their holders", async () => {
    const { ledger, as, give, resolve, alice, rabbit, hatter, queen } = await namesLedger();
    await give(RABBIT, rabbit);
    await ledger.submit(transfer.domain("wonderland", { from: alice, to: queen }));
    expect([await resolve(RABBIT), await resolve("alice@wonderland")]).toEqual([rabbit, alice]);
    await expect(give("hatter@wonderland", hatter)).rejects.toThrow(DENIED);
    await expect(ledger.submit(names.release(RABBIT))).rejects.toThrow(DENIED);
    await as(queen, [names.register("hatter@wonderland", { to: hatter }), names.release(RABBIT)]);
  });

  test("whoever registers a domain anew gets its old names only after a grace period", async () => {
    const { ledger, as, give, resolve, permissions, alice, hatter, queen } = await namesLedger();
    await ledger.submit(register.domain("garden"));
    await give("lily@garden", await ledger.newAccount("garden"));
    await ledger.submit(
      grant.permission(permissions.CanManageNames({ domain: "garden", owner: alice }), { to: hatter }),
    );
    await ledger.submit(unregister.domain("garden"));
    expect(await resolve("lily@garden")).toBeNull();
    await ledger.submit(register.domain("garden"));
    const weed = await ledger.newAccount("garden");
    await ledger.submit(transfer.domain("garden", { from: alice, to: queen }));
    const claim = names.register("lily@garden", { to: weed });
    await expect(as(queen, claim)).rejects.toThrow("is orphaned");
    await expect(as(hatter, names.release("lily@garden"))).rejects.toThrow(DENIED);
    await as(queen, names.release("lily@garden"));
    await expect(as(queen, claim)).rejects.toThrow("is released");
    await ledger.advance(GRACE);
    await as(queen, claim);
    expect(await resolve("lily@garden")).toBe(weed);
  });
});

test("500 of the longest names are looked up and checked at once, and listed in pages", async () => {
  const { ledger, endpoints } = await namesLedger();
  const domain = "d".repeat(64);
  const pairs = Array.from({ length: 500 }, (_, index) => [
    `${`n${index}x`.padEnd(32, "m")}@${domain}`,
    `${KeyPair.fromSeed(`${index}`).publicKey}@${domain}`,
  ]);
  const work = pairs.flatMap(([name, to]) => [register.account(to), names.register(name, { to, termMs: HOUR })]);
  await ledger.submit([register.domain(domain), ...work]);
  const [all, accounts] = [pairs.map(([name]) => name), pairs.map(([, account]) => account)];
  expect(await endpoints.resolve({ names: all })).toEqual({ accounts });
  expect(await endpoints.reverse({ accounts })).toEqual({ names: all });
  await ledger.submit(names.expect(pairs));
  await expect(endpoints.resolve({ names: [...all, RABBIT] })).rejects.toThrow("500");
  const listed = [];
  for (let page = { next: undefined }; page.next !== null; listed.push(...page.items.map(({ name }) => name))) {
    page = await endpoints.list({ domain, after: page.next });
  }
  expect(listed.toSorted()).toEqual(all.toSorted());
});

test("another module looks names up", async () => {
  const greeter = defineModule({
    name: "greeter",
    version: "1.0.0",
    endpoints: {
      greet: {
        params: z.object({ name: z.string() }),
        result: z.string().nullable(),
        run: ({ module }, { name }) => module(Names).nameOf(module(Names).resolve(name) ?? reject("A stranger")),
      },
    },
  });
  const { greet } = (await namesLedger(greeter)).ledger.module(greeter).endpoints;
  expect(await greet({ name: "ALICE@wonderland" })).toBe("alice@wonderland");
  for (const name of [RABBIT, "no name"]) await expect(greet({ name })).rejects.toThrow("A stranger");
});

test("no code of Names runs for a transaction that does not call it", async () => {
  const [{ hooks, hasLaws }] = await loadModules(["names"]);
  expect([hooks.size, hasLaws]).toEqual([0, false]);
});
