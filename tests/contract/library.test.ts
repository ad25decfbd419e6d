// The AssemblyScript library, compiled and run on the real host, against the SDK and against BigInt.
import fc from "fast-check";
import * as sdk from "hifumi/client";
import { describeRejection, Executable, InstructionBox, Json, KeyPair, Numeric } from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { packageFile } from "../../kagami/installation.js";
import { compileSource } from "../../kagami/wasm/compiler.js";
import { ALICE, BOB, CAROL, DINAH, GENESIS, outcome, PEER, ROSE, roses, start, triggerRuns } from "../ledger/chain.js";
import { startFull } from "../ledger/wasm/chain.js";

const { burn, executeTrigger, grant, mint, on, permission, register, revoke, transfer, unregister } = sdk;
const { removeMetadata, setMetadata } = sdk;
const NFT = "watch$garden";
const build = async (path) => (await compileSource(packageFile(path), false)).bytes;
const probe = await build("tests/contract/guests/probe.ts");

const withProbe = (options = {}, ...more) =>
  start(...more, register.trigger("probe", { run: probe, authority: ALICE, ...options }));
const linesOf = ({ logs }) => logs.map(({ level, msg }) => (level === "INFO" ? JSON.parse(msg) : { [level]: msg }));
const shared = withProbe();

function call(verb, given = null, chain = shared) {
  chain.must(ALICE, executeTrigger("probe", { do: verb, with: given }));
  return linesOf(chain.last);
}

test("every builder gives the bytes of the SDK's", () => {
  for (const algorithm of ["ed25519", "secp256k1", "bls_normal", "bls_small"]) {
    const [a, b] = [ALICE, `${KeyPair.random(algorithm).publicKey}@garden`];
    const metadata = { "\u{1F600}": 1, Ａ: "x", b: true };
    const token = permission.CanRegisterNft("garden");
    const amount = "79228162514264337593543950.335";
    const expected = [
      register.domain("tea"),
      register.domain("tea", { metadata }),
      register.account(a, { metadata }),
      register.assetDefinition(ROSE),
      register.assetDefinition(ROSE, { scale: 2, mintable: "Once", metadata }),
      register.nft(NFT, { content: metadata }),
      ...Object.entries({
        domain: "tea",
        account: b,
        assetDefinition: ROSE,
        nft: NFT,
        role: "cook",
        trigger: "bell",
      }).map(([kind, id]) => unregister[kind](id)),
      mint.asset(ROSE, { amount, to: b }),
      mint.repetitions("bell", 70000),
      burn.asset(ROSE, { amount: "1.50", from: b }),
      burn.repetitions("bell", 1),
      transfer.asset(ROSE, { amount: 1 << 30, from: a, to: b }),
      transfer.domain("tea", { from: a, to: b }),
      transfer.assetDefinition(ROSE, { from: a, to: b }),
      transfer.nft(NFT, { from: a, to: b }),
      setMetadata.domain("tea", "k", "v".repeat(100)),
      setMetadata.account(a, "k", -5),
      setMetadata.assetDefinition(ROSE, "k", [1, 2]),
      setMetadata.nft(NFT, "k", amount),
      setMetadata.trigger("bell", "k", metadata),
      ...Object.entries({ domain: "tea", account: a, assetDefinition: ROSE, nft: NFT, trigger: "bell" }).map(
        ([kind, id]) => removeMetadata[kind](id, "k"),
      ),
      grant.permission(token, { to: b }),
      grant.role("cook", { to: b }),
      grant.rolePermission(permission.CanManagePeers(), { to: "cook" }),
      revoke.permission(token, { from: b }),
      revoke.role("cook", { from: b }),
      revoke.rolePermission(token, { from: "cook" }),
      executeTrigger("bell"),
      executeTrigger("bell", false),
      sdk.custom({ z: 1, a: "é" }),
    ];
    const built = call("build", [a, b.toLowerCase()]);
    expect(built).toEqual(expected.map((instruction) => [...InstructionBox.encode(instruction)]));
  }
});

test("the context names the trigger, its authority and the block", () => {
  expect(call("context")).toEqual([["probe", ALICE, `${shared.height}`, `${shared.time}`]]);
});

test("queries read every kind of row, through any number of batches", () => {
  const chain = withProbe(
    {},
    grant.permission(permission.CanRegisterAssetDefinition("garden"), { to: GENESIS }),
    grant.permission(permission.CanRegisterNft("garden"), { to: GENESIS }),
    grant.permission(permission.CanModifyDomainMetadata("garden"), { to: GENESIS }),
    grant.permission(permission.CanModifyAccountMetadata(ALICE), { to: GENESIS }),
    grant.permission(permission.CanMintAssetWithDefinition(ROSE), { to: GENESIS }),
    register.assetDefinition("tea#garden", {
      scale: 2,
      mintable: "Once",
      logo: "/ipfs/QmQqzMTavQgT4f4T5v6PWBp7XNKtoPmC9jvn12WPT3gkSE",
    }),
    mint.asset("tea#garden", { amount: "12345678901234567890.25", to: BOB }),
    transfer.assetDefinition("tea#garden", { from: GENESIS, to: BOB }),
    mint.asset(ROSE, { amount: "0.5", to: CAROL }),
    setMetadata.domain("garden", "motto", ["grow"]),
    setMetadata.account(ALICE, "age", 7),
    register.nft(NFT, { content: { late: true } }),
    register.role("cook", { grantTo: ALICE }),
    register.role("maid", { grantTo: BOB }),
  );
  const holdings = chain.all("assets").filter(({ id }) => `${id}`.startsWith("rose#"));
  const rows = holdings.map(({ id, value }) => `${ROSE} ${`${id}`.split("#").at(-1)} ${value}`);
  expect(rows).toHaveLength(3);
  expect(call("queries", null, chain)).toEqual([
    ["tea#garden", "2", "Not", BOB, "12345678901234567890.25"],
    ["garden", CAROL, '{"motto":["grow"]}'],
    [NFT, chain.get("nfts", NFT).owned_by, '{"late":true}', '{"age":7}'],
    [true, true, true],
    ["100", "0"],
    [3, 5, 1],
    [2, 1, 4],
    [1, 0, 1],
    [["cook", "maid"], ["cook"], ["CanManagePeers"]],
    [3, 0],
    [`${ROSE} ${ALICE} 100`],
    rows,
    rows,
    rows,
    [rows[1]],
  ]);
  expect(triggerRuns(chain.last).map(outcome)).toEqual(["ok"]);
});

test("`attempt` names a refusal and goes on, and `execute` fails the module", () => {
  const chain = withProbe();
  expect(call("attempt", BOB, chain)).toEqual([
    "Math.NotEnoughQuantity: ",
    expect.stringMatching(/^Find\.AssetDefinition: $|^NotPermitted: ./),
    expect.stringMatching(/^NotPermitted: .*domain/),
    "Repetition: ",
    "done",
  ]);
  expect(chain.balance(roses(ALICE))).toBe("101");
  call("pay", ROSE, chain);
  expect(describeRejection(triggerRuns(chain.last)[0].rejection)).toMatch(/last request was refused.*enough/i);
});

test.each([
  ["pay", "rose", '"rose" is not an id such as name#wonderland'],
  ["account", "alice@wonderland", '"alice@wonderland" is not an id such as ed0120...@wonderland'],
  ["account", `ed0120${"g".repeat(64)}@wonderland`, "is not an id"],
  ["account", 5, "Expected a string, not 5"],
  ["plus", ["1"], 'Expected an array with an item 1, not ["1"]'],
  ["respell", 2n ** 63n, "Expected an integer of 64 bits, not 9223372036854775808"],
  ...["", "1.", ".5", "-1", "1e3", "1.2.3"].map((text) => ["plus", [text, "1", 0], `"${text}" is not an amount`]),
  ["roundedDown", ["1", "1", 29], "from 0 to 28 decimals"],
])("%s of %s fails with its cause", (verb, given, words) => {
  expect(call(verb, given)).toContainEqual({ ERROR: expect.stringContaining(words) });
});

test("an account's id is spelt as the ledger spells it", () => {
  expect(call("account", CAROL.toLowerCase())).toEqual([[CAROL, "garden"]]);
});

test("amounts are exact, or fail", () => {
  const amount = fc
    .tuple(fc.bigInt(0n, 2n ** 96n - 1n), fc.nat(96), fc.nat(28))
    .map(([mantissa, shift, scale]) => Numeric.of(mantissa >> BigInt(shift), scale));
  const ten = (power) => 10n ** BigInt(power);
  const exactly = (mantissa, scale) => {
    if (mantissa >= 0n && mantissa < 2n ** 96n && scale <= 28) return `${Numeric.of(mantissa, scale)}`;
    return mantissa >= 0n && scale > 0 && mantissa % 10n === 0n ? exactly(mantissa / 10n, scale - 1) : "fails";
  };
  const property = fc.property(amount, amount, fc.nat(28), (a, b, decimals) => {
    const scale = Math.max(a.scale, b.scale);
    const [x, y] = [a, b].map((value) => value.mantissa * ten(scale - value.scale));
    const expected = {
      plus: exactly(x + y, scale),
      minus: exactly(x - y, scale),
      times: exactly(a.mantissa * b.mantissa, a.scale + b.scale),
      dividedBy: y === 0n ? "fails" : exactly((x * ten(decimals)) / y, decimals),
      roundedDown: decimals < a.scale ? exactly(a.mantissa / ten(a.scale - decimals), decimals) : `${a}`,
      compare: [x < y, x <= y, x === y, x !== y, x >= y, x > y].join(),
    };
    for (const [verb, result] of Object.entries(expected)) {
      const [line] = call(verb, [`${a}`, `${b}`, decimals]);
      expect(line.ERROR ? "fails" : line, `${a} ${verb} ${b}`).toBe(result);
    }
  });
  const examples = [[Numeric.from("1.50"), Numeric.from("1.5"), 0]];
  fc.assert(property, { seed: 1, numRuns: 80, examples });
});

test("JSON with any spacing and escapes is read, and written as the SDK writes it", () => {
  const text = fc.string({ unit: fc.constantFrom(...'a"\\/\n\t\0\x1f,:]}[{ é\uFF21\u{1F600}') });
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(text, fc.boolean(), fc.constant(null), fc.maxSafeInteger()),
      fc.array(tie("value"), { maxLength: 4 }),
      fc.dictionary(text, tie("value"), { maxKeys: 4, noNullPrototype: true }),
    ),
  }));
  const property = fc.property(value, fc.nat(2), (given, indent) => {
    const spelt = JSON.stringify({ do: "respell", with: given }, null, indent).replaceAll("é", "\\u00E9");
    shared.must(
      ALICE,
      InstructionBox.ExecuteTrigger({ trigger: "probe", args: Json.fromText(spelt.replaceAll("/", "\\/")) }),
    );
    expect(shared.last.logs.map(({ msg }) => msg)).toEqual([Json.of(given).text]);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

describe("an event", () => {
  test("of any change has the type and the fields of the SDK's", () => {
    const chain = startFull(register.trigger("probe", { run: probe, authority: ALICE, on: on.change() }));
    chain.block();
    const token = permission.CanRegisterNft("tea");
    const subjects = { domain: "tea", account: ALICE, assetDefinition: "cup#tea", nft: "pot$tea", trigger: "bell" };
    const key = KeyPair.random().publicKey;
    const { events } = chain.must(ALICE, [
      register.peer(key),
      unregister.peer(PEER),
      register.domain("tea"),
      register.account(`${key}@tea`),
      register.assetDefinition("cup#tea", { mintable: "Once" }),
      register.nft("pot$tea"),
      register.role("cook", { grantTo: ALICE }),
      register.trigger("bell", { run: sdk.log("ding"), authority: ALICE, repeats: 5 }),
      mint.repetitions("bell", 1),
      burn.repetitions("bell", 1),
      mint.asset("cup#tea", { amount: "2.5", to: ALICE }),
      burn.asset("cup#tea", { amount: "2.5", from: ALICE }),
      transfer.asset(ROSE, { amount: 1, from: ALICE, to: BOB }),
      ...Object.entries(subjects).flatMap(([kind, id]) => [
        setMetadata[kind](id, "k", [1]),
        removeMetadata[kind](id, "k"),
      ]),
      grant.permission(token, { to: DINAH }),
      revoke.permission(token, { from: DINAH }),
      grant.rolePermission(token, { to: "cook" }),
      revoke.rolePermission(token, { from: "cook" }),
      revoke.role("cook", { from: ALICE }),
      sdk.setParameter("block.max_transactions", 100),
      transfer.nft("pot$tea", { from: ALICE, to: BOB }),
      transfer.assetDefinition("cup#tea", { from: ALICE, to: BOB }),
      unregister.nft("pot$tea"),
      unregister.assetDefinition("cup#tea"),
      unregister.account(`${key}@tea`),
      unregister.role("cook"),
      unregister.trigger("bell"),
      transfer.domain("tea", { from: ALICE, to: BOB }),
    ]);
    const seen = linesOf(chain.last);
    while (seen.length < events.length) seen.push(...linesOf(chain.block()));
    const expected = events.map(sdk.flattenEvent).map((event) => ({
      type: event.type,
      id: `${event.id ?? ""}`,
      amount: `${event.amount ?? event.total_amount ?? (event.type === "Asset.Created" ? event.value : 0)}`,
      key: event.key ?? "",
      value: event.key ? [1] : null,
      new_owner: event.new_owner ?? "",
      role: event.role ?? "",
      permission: event.permission?.name ?? "",
    }));
    expect(seen).toMatchObject(expected);
    expect(new Set(seen.map(({ type }) => type)).size).toBeGreaterThan(38);
    expect(seen.findLast(({ type }) => type === "Asset.Added")).toMatchObject({ account: BOB, definition: ROSE });
  });

  test("of a call has the caller and the arguments", () => {
    shared.must(ALICE, executeTrigger("probe", [1, "two"]));
    expect(linesOf(shared.last)).toMatchObject([
      { type: "ExecuteTrigger", id: "probe", authority: ALICE, args: [1, "two"] },
    ]);
  });

  test("of time has its span", () => {
    const chain = withProbe({ on: on.everyBlock() });
    const since_ms = Number(chain.time);
    expect(linesOf(chain.block([], 25n))).toMatchObject([{ type: "Time", since_ms, length_ms: 25 }]);
  });
});

describe("the examples", () => {
  test("the dividend is shared by holdings, and rounded down", async () => {
    const dividend = Executable.Wasm(await build("examples/contracts/dividend.ts"));
    const chain = start(mint.asset(ROSE, { amount: 20, to: CAROL }));
    chain.must(ALICE, dividend);
    expect([ALICE, BOB, CAROL].map((id) => chain.balance(roses(id)))).toEqual(["90.01", "13.33", "26.66"]);
    expect(chain.get("accounts", ALICE).metadata.get("last_dividend").value).toBe("9.99");

    const alone = start(burn.asset(ROSE, { amount: 10, from: BOB }));
    expect(describeRejection(alone.send(ALICE, dividend).rejection)).toMatch(
      /Nobody else holds roses \(dividend.ts:\d+\)/,
    );
  });

  test("the faucet pays each caller once a day, up to its limit", async () => {
    const chain = start(
      register.trigger("faucet", { run: await build("examples/contracts/faucet.ts"), authority: ALICE }),
      ...[BOB, DINAH].map((to) => grant.permission(permission.CanExecuteTrigger("faucet"), { to })),
    );
    const draw = (caller, args, afterMs = 10n) => {
      chain.block([[caller, executeTrigger("faucet", args)]], afterMs);
      return chain.balance(roses(caller));
    };
    expect(draw(BOB, { amount: "5.01" })).toBe("10");
    expect(draw(BOB, { amount: "2.5" })).toBe("12.5");
    expect(draw(DINAH)).toBe("5");
    expect(draw(BOB)).toBe("12.5");
    expect(chain.last.logs[0].msg).toContain("Come back tomorrow");
    expect(draw(BOB, null, 86_400_000n)).toBe("17.5");
  });
});
