import { isDeepStrictEqual } from "node:util";
import { DEFAULT_PARAMETERS, Json, listParameters, Receipt } from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { createLedger } from "../../peer/ledger/index.js";
import { MAX_PEERS } from "../../peer/ledger/limits.js";
import { memoryState } from "../../peer/ledger/memory-state.js";
import {
  execute,
  grant,
  log,
  mint,
  multisig,
  on,
  parameter,
  pay,
  register,
  removeKey,
  setKey,
  token,
  unregister,
} from "./build.js";
import { ALICE, accountOf, BOB, CAROL, details, keyOf, NOBODY, outcome, PEER, roses, start, times } from "./chain.js";

const MIB = 1 << 20;
const U64_MAX = 2n ** 64n - 1n;
const bytesOf = ({ receiptBytes, diff }) =>
  receiptBytes.reduce((sum, bytes) => sum + bytes.length, 0) +
  diff.reduce((sum, [key, value]) => sum + key.length + (value?.length ?? 0), 0);

test("a transaction is atomic, and later ones see only what succeeded", () => {
  const chain = start();
  const { receipts, receiptBytes, failedInstructions, logs } = chain.block([
    [BOB, pay(roses(BOB), 4, CAROL), log("kept")],
    [BOB, log("lost"), pay(roses(BOB), 4, CAROL), pay(roses(BOB), 4, CAROL)],
    [CAROL, pay(roses(CAROL), 4, ALICE)],
  ]);
  expect(receipts.slice(0, 3).map(outcome)).toEqual(["ok", "Math.NotEnoughQuantity", "ok"]);
  expect([failedInstructions, logs]).toEqual([new Map([[1, 2]]), [{ level: "INFO", msg: "kept" }]]);
  expect(receiptBytes.map((bytes) => Receipt.decode(bytes))).toEqual(receipts);
  expect([BOB, CAROL, ALICE].map((id) => chain.balance(roses(id)))).toEqual(["6", undefined, "104"]);
});

test("executing leaves no trace until the ledger advances", () => {
  const chain = start();
  const spend = chain.input([[BOB, pay(roses(BOB), 10, CAROL)]]);
  const first = chain.ledger.execute(spend);
  const other = chain.ledger.execute(chain.input([[ALICE, register.peer(keyOf("new")), unregister("Account", BOB)]]));
  expect([other.peers, chain.ledger.peers]).toEqual([[PEER, keyOf("new")], [PEER]]);
  expect(chain.ledger.execute(spend)).toEqual(first);
});

test("a ledger knows which accounts are committed", () => {
  const chain = start();
  const known = () =>
    [chain.ledger, createLedger(chain.state)].map((ledger) => [BOB, NOBODY].filter(ledger.hasAccount));
  const swap = chain.input([[ALICE, unregister("Account", BOB), register.account(NOBODY)]]);
  chain.ledger.execute(swap);
  expect(known()).toEqual([[BOB], [BOB]]);
  chain.commit(swap);
  expect(known()).toEqual([[NOBODY], [NOBODY]]);
});

test("a diff leaves out what ends as it began", () => {
  const chain = start();
  chain.block([
    [ALICE, register.nft("x$wonderland"), setKey("Account", BOB)],
    [ALICE, unregister("Nft", "x$wonderland"), removeKey("Account", BOB)],
  ]);
  expect(chain.last.diff).toEqual([]);
});

test("each parameter can be set, to the largest value too, and reports its old one", () => {
  const chain = start();
  const defaults = listParameters(DEFAULT_PARAMETERS);
  const set = (make) =>
    defaults.map(({ kind, value }, at) => parameter({ [kind]: { [value.kind]: make(BigInt(at)) } }));
  expect(
    details(
      chain.must(
        ALICE,
        set((at) => U64_MAX - at),
      ),
    ).map(({ old_value }) => old_value),
  ).toEqual(defaults);
  expect(listParameters(chain.ledger.parameters).map(({ value }) => U64_MAX - value.value)).toEqual(times(10, BigInt));
  const custom = [1, 2].map((payload) => parameter({ Custom: { id: "fee", payload } }));
  expect(details(chain.must(ALICE, custom)).map(({ old_value }) => old_value.value.payload.text)).toEqual([
    "null",
    "1",
  ]);
  expect(createLedger(chain.state).parameters.custom.get("fee").payload).toEqual(Json.of(2));
});

test("a memory state ranges in order, and its copy is its own", () => {
  const state = memoryState();
  const keys = times(3000, (i) => `k${(i * 7919) % 3000}`);
  state.apply(keys.map((key) => [key, Uint8Array.of(1)]));
  const copy = state.copy();
  state.apply(keys.filter((key) => key < "k299").map((key) => [key, null]));
  const listed = (from, ...range) => [...from.range(...range)].map(([key]) => key);
  expect(listed(copy, "")).toEqual(keys.toSorted());
  expect(listed(state, "k2", "k2997")).toEqual(["k2998", "k2999"]);
});

describe("real use fits", () => {
  const full = (make) => times(4096, make);
  const users = full((i) => accountOf(`user ${i}`));

  test("in full transactions of registrations, mints, payments, grants and keys, and a removal of all of it", () => {
    const chain = start();
    chain.must(
      ALICE,
      users.map((id) => register.account(id)),
    );
    chain.must(
      ALICE,
      users.map((id) => mint(1, roses(id))),
    );
    chain.must(
      ALICE,
      users.map((id) => pay(roses(id), "0.5", CAROL)),
    );
    chain.must(
      ALICE,
      users.map((account) => grant(token("CanModifyAccountMetadata", { account }), BOB)),
    );
    chain.must(
      ALICE,
      full((i) => setKey("Account", ALICE, `key${i}`)),
    );
    chain.must(ALICE, unregister("Domain", "wonderland"));
    expect(chain.all("accounts")).toHaveLength(2);
  });

  test("in a multisig proposal of 4,096 payments", () => {
    const vault = accountOf("vault");
    const chain = start(
      register.trigger("audit", ALICE, [], { filter: on.data("Asset", ["Added"]) }),
      register.domain("bank"),
      full((i) => register.account(users[i].replace("wonderland", "bank"))),
    );
    const payroll = users.map((id) => pay(roses(vault), 1, id.replace("wonderland", "bank")));
    chain.must(ALICE, multisig.register(vault, { [BOB]: 1 }, 1), mint(4096, roses(vault)));
    chain.must(BOB, multisig.propose(vault, payroll));
    chain.must(BOB, multisig.approve(vault, payroll));
    expect(chain.balance(roses(vault))).toBeUndefined();
  });

  test("in long names and large values", () => {
    const chain = start();
    const names = ["a", "b"].map((end) => "x".repeat(16_384) + end);
    chain.must(
      ALICE,
      names.flatMap((name) => [register.domain(name), register.nft(`${name}$${name}`)]),
      unregister("Domain", names[0]),
    );
    expect(chain.all("nfts").map(({ id }) => id.at(-1))).toEqual(["b"]);
    chain.must(BOB, setKey("Account", BOB, "k", "x".repeat(15 * MIB)));
    expect(chain.block(times(500, () => [BOB, log()])).receipts.every(({ rejection }) => rejection === null)).toBe(
      true,
    );
  });
});

describe("limits", () => {
  const text = (mebibytes) => "x".repeat(mebibytes * MIB);
  const longName = (i) => `${i}`.padEnd(60_000, "x");

  test.each([
    ["bytes in one entity", () => ["a", "b"].map((key) => setKey("Account", ALICE, key, text(8)))],
    ["metadata keys", () => register.domain("new", Object.fromEntries(times(65_537, (i) => [`k${i}`, 0])))],
    ["bytes in a metadata key", () => setKey("Account", ALICE, "é".repeat(4097))],
    ["bytes in a metadata key", () => register.domain("new", { ["x".repeat(8193)]: 0 })],
    ["bytes in a metadata key", () => register.trigger("job", ALICE, [], { metadata: { ["x".repeat(8193)]: 0 } })],
    ["bytes in one trigger", () => register.trigger("job", ALICE, [log(text(2))])],
    ["bytes in a trigger's id", () => register.trigger("é".repeat(513), ALICE, [])],
    ["bytes in all parameters", () => parameter({ Custom: { id: "big", payload: text(1) } })],
    [
      "bytes in one role",
      () =>
        [
          times(18, (i) => register.domain(longName(i))),
          register.role(
            "big",
            ALICE,
            times(18, (i) => token("CanRegisterNft", { domain: longName(i) })),
          ),
        ].flat(),
    ],
  ])("on %s name themselves", (what, make) => {
    expect(start().try(ALICE, make())).toMatch(new RegExp(`^The limit is \\d+ ${what}`));
  });

  test("on peers", () => {
    const chain = start(times(MAX_PEERS - 1, (i) => register.peer(keyOf(`peer ${i}`))));
    expect(chain.try(ALICE, register.peer(keyOf("more")))).toBe("The limit is 1024 peers, and this would make 1025");
  });

  test("a multisig role whose name would be too long is refused", () => {
    const domain = "x".repeat(65_536);
    expect(start().try(ALICE, register.domain(domain), multisig.register(accountOf("m", domain), {}, 1))).toMatch(
      /^The result cannot be stored: .*at most 65536 bytes/,
    );
  });

  test("too much work is refused whole, with a warm cache or a cold one, though genesis may do it", () => {
    const work = times(55_000, () => pay(roses(ALICE), 0, BOB));
    const chain = start(work);
    const input = chain.input([[ALICE, work]]);
    const execution = chain.ledger.execute(input);
    expect([outcome(execution.receipts[0]), execution.diff]).toEqual(["TooComplex", []]);
    expect(createLedger(chain.state).execute(input)).toEqual(execution);
  });

  test("a heavy block ends with the transactions that fit, and those stay within a block's bytes with their triggers", () => {
    const big = setKey("Account", ALICE, "k", text(1));
    const chain = start(register.trigger("job", ALICE, [big]));
    const transactions = times(9, () => [ALICE, times(7, () => big), times(50, () => execute("job"))]);
    const cut = chain.ledger.execute(chain.input(transactions));
    const whole = chain.block(transactions.slice(0, 3));
    expect(isDeepStrictEqual(cut, whole)).toBe(true);
    expect(bytesOf(whole)).toBeLessThan(30 * MIB);
    expect(
      chain.try(
        ALICE,
        times(36, () => big),
      ),
    ).toBe("TooComplex");
  });
});
