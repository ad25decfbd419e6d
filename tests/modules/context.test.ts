import { moduleAccount, modulePermission, moduleInstruction as send } from "hifumi/data-model";
import { grant as give, reject, transfer, types, z } from "hifumi/module";
import { describe, expect, test } from "vitest";
import { execute, grant, pay, register, revoke, token, unregister } from "../ledger/build.js";
import { ALICE, BOB, CAROL, DINAH, NOBODY, outcome, ROSE, ranTriggers, roses } from "../ledger/chain.js";
import hello from "./hello.js";
import { chainWith, emitted, module, open } from "./ledger.js";

describe("events", () => {
  const bell = module("bell", {
    events: { rang: z.object({ who: z.array(types.account), price: types.amount.optional() }) },
    instructions: open({
      ring: ({ emit }) => void [emit("rang", { who: [DINAH, NOBODY, DINAH] }), emit("rang", { who: [] })],
      wrongData: ({ emit }) => emit("rang", { who: ["dinah"] }),
      wrongName: ({ emit }) => emit("tolled", {}),
    }),
  });

  test("come in order, and list the registered accounts that they name", () => {
    expect(emitted(chainWith([bell]).must(BOB, send("bell", "ring"))).map(({ accounts }) => accounts)).toEqual([
      [DINAH],
      [],
    ]);
  });

  test("must be declared, and fit their schema", () => {
    const chain = chainWith([bell]);
    expect(chain.try(BOB, send("bell", "wrongData"))).toMatch(/^bell\/wrongData: events\.rang\.who\[0\]: /);
    expect(chain.try(BOB, send("bell", "wrongName"))).toBe('bell/wrongName: the module has no event "tolled"');
  });

  test("cannot be imitated with a trigger, and set none off", () => {
    const chain = chainWith([], [bell]);
    chain.must(ALICE, register.trigger("bell/rang", ALICE, []), chain.install(bell));
    expect(emitted(chain.must(ALICE, execute("bell/rang")))).toEqual([]);
    chain.must(ALICE, send("bell", "ring"));
    expect(ranTriggers(chain.last)).toEqual([]);
    expect(chain.try(ALICE, register.trigger("bell/other", ALICE, []))).toMatch(/belong to the module/);
  });
});

describe("endpoints", () => {
  const anything = (run) => ({ result: z.unknown(), run });
  const desk = module("desk", {
    stores: { note: { value: z.string() } },
    events: { noted: z.null() },
    tasks: { later: { run() {} } },
    endpoints: {
      facts: anything(({ height, time, self, ledger }) => [
        height,
        time,
        self,
        ledger.balance(ROSE, BOB),
        ledger.domain("garden").owned_by,
      ]),
      write: anything(({ stores }) => stores.note.set("x")),
      emit: anything(({ emit }) => emit("noted", null)),
      schedule: anything(({ tasks }) => tasks.later.schedule(0)),
      issue: anything(({ asSelf }) => asSelf(register.domain("x"))),
      refuse: anything(() => reject("not today")),
      crash: anything(() => null.field),
      endless: anything(({ stores }) => {
        for (;;) stores.note.get();
      }),
      large: anything(() => "x".repeat(1_000_000)),
      huge: anything(() => "x".repeat(1 << 20)),
      wrong: { result: z.object({ n: z.int() }), run: () => ({ n: "1" }) },
    },
  });

  test("read the latest block", () => {
    const chain = chainWith([desk]);
    chain.must(ALICE, pay(roses(ALICE), 1, BOB));
    expect(chain.ask("desk", "facts")).toEqual([2, Number(chain.time), moduleAccount("desk"), "11", CAROL]);
    expect(chain.ask("desk", "large")).toHaveLength(1_000_000);
  });

  test.each([
    ["write", "desk/write: it cannot write to a store here"],
    ["emit", "desk/emit: it cannot emit an event here"],
    ["schedule", "desk/schedule: it cannot change its tasks here"],
    ["issue", "desk/issue: it cannot issue instructions here"],
    ["refuse", "desk/refuse: not today"],
    ["crash", "desk/crash: it threw an exception, which is in the peer's log"],
    ["endless", "It does more work than an endpoint may"],
    ["huge", "desk/huge: result: it is over the limit of 1048576 bytes"],
    ["wrong", "desk/wrong: result.n: expected number"],
  ])("%s fails", (name, message) => {
    expect(chainWith([desk]).ask("desk", name)).toEqual({ kind: "failed", message });
  });
});

describe("tokens", () => {
  const club = module("club", {
    permissions: {
      CanHost: {
        payload: z.object({ domain: types.domain, level: z.int().default(1) }),
        mayGrant: ({ ledger, caller }, { domain }) => ledger.domain(domain)?.owned_by === caller,
      },
      IsMember: {},
    },
    instructions: {
      host: {
        params: z.object({ domain: types.domain }),
        allow: ({ holds }, { domain }) => holds("CanHost", { domain, level: 1 }),
        run() {},
      },
      enter: { allow: ({ holds }) => holds("IsMember"), run() {} },
      ...open({
        join: ({ asSelf, permission, caller }) => asSelf(give.permission(permission("IsMember"), { to: caller })),
      }),
    },
  });
  const canHost = token("club/CanHost", { domain: "garden" });
  const host = send("club", "host", { domain: "garden" });
  const DENIED = "club/host: the caller may not do this";

  test("are granted and revoked by whoever passes mayGrant, in any spelling", () => {
    const chain = chainWith([club]);
    expect([chain.try(BOB, host), chain.try(ALICE, grant(canHost, BOB))]).toEqual([DENIED, "Can't grant club/CanHost"]);
    chain.must(CAROL, grant(canHost, BOB));
    expect([chain.try(BOB, host), chain.try(BOB, send("club", "host", { domain: "wonderland" }))]).toEqual([
      "ok",
      DENIED,
    ]);
    expect(chain.try(DINAH, revoke(canHost, BOB))).toBe("Can't revoke club/CanHost");
    chain.must(CAROL, revoke(token("club/CanHost", { level: 1, domain: "garden" }), BOB));
    expect(chain.try(BOB, host)).toBe(DENIED);
  });

  test("count through a role, which is no way around mayGrant", () => {
    const chain = chainWith([club]);
    expect(chain.try(ALICE, register.role("hosts", BOB, [canHost]))).toBe("Can't grant club/CanHost");
    chain.must(ALICE, register.role("hosts", CAROL, [canHost]));
    chain.must(CAROL, grant("hosts", BOB, "Role"));
    expect(chain.try(BOB, host)).toBe("ok");
  });

  test("without mayGrant, come only from the module", () => {
    const chain = chainWith([club]);
    expect(chain.try(ALICE, give.permission(modulePermission("club", "IsMember"), { to: BOB }))).toBe(
      "Can't grant club/IsMember",
    );
    expect(chain.try(BOB, send("club", "enter"))).toMatch(/may not/);
    chain.must(BOB, send("club", "join"), send("club", "enter"));
  });

  test("must be declared, and fit their schema", () => {
    const chain = chainWith([club]);
    const tokens = [
      token("club/CanFly"),
      token("pub/IsMember"),
      token("club/CanHost", { domain: 1 }),
      token("club/IsMember", {}),
    ];
    expect(tokens.map((one) => chain.try(CAROL, grant(one, BOB)))).toEqual([
      expect.stringMatching(/Unknown permission$/),
      expect.stringMatching(/Unknown permission$/),
      "club/CanHost: payload.domain: expected string",
      "club/IsMember: payload: expected null",
    ]);
  });

  test("go with the thing that they name", () => {
    const chain = chainWith([club]);
    chain.must(ALICE, register.domain("attic"), grant(token("club/CanHost", { domain: "attic" }), BOB));
    expect(chain.tokensOf(BOB)).toEqual(["club/CanHost"]);
    chain.must(ALICE, unregister("Domain", "attic"));
    expect(chain.tokensOf(BOB)).toEqual([]);
  });

  test.each([ROSE, "", "x@y", "ed0120zz@y", "a##b@c", "a$", "\0"])(
    "do so even if their other fields hold %j",
    (text) => {
      const lax = module("lax", {
        permissions: { CanAct: { payload: z.record(z.string(), z.string()), mayGrant: "anyone" } },
      });
      const others = ["account", "authority", "asset", "asset_definition", "nft", "trigger"].map((field) => [
        field,
        text,
      ]);
      const chain = chainWith([lax]);
      chain.must(BOB, grant(token("lax/CanAct", { ...Object.fromEntries(others), domain: "garden" }), BOB));
      chain.must(CAROL, unregister("Domain", "garden"));
      expect(chain.tokensOf(BOB)).toEqual([]);
    },
  );

  test("a rule allows only by returning true", () => {
    const lax = module("lax", { instructions: { act: { allow: () => "no", run() {} } } });
    expect(chainWith([lax]).try(BOB, send("lax", "act"))).toBe("lax/act: the caller may not do this");
  });
});

describe("calls between modules", () => {
  const points = module("points", {
    stores: { totals: { key: types.account, value: z.int().default(0) } },
    events: { awarded: z.object({ by: z.string() }) },
    methods: {
      award({ stores, caller, emit, callingModule, asCaller, self }, count) {
        stores.totals.set(caller, stores.totals.get(caller) + count);
        emit("awarded", { by: callingModule });
        asCaller(transfer.asset(ROSE, { amount: 1, from: caller, to: self }));
        return count > 0 ? stores.totals.get(caller) : reject("nothing to award");
      },
      total: ({ stores }, account) => stores.totals.get(account),
      again: ({ module }) => module(points).again(),
    },
  });
  const game = module("game", {
    stores: { last: { value: z.int() } },
    instructions: open({
      win: ({ module, stores }) => stores.last.set(module(points).award(3)),
      lose({ module, stores }) {
        try {
          module(points).award(0);
        } catch {
          stores.last.set(0);
        }
      },
      spin: ({ module }) => module(points).again(),
      greet: ({ asSelf, asCaller }) => {
        asSelf(send("hello", "create", { message: "self" }));
        asCaller(send("hello", "create", { message: "caller" }));
      },
    }),
    endpoints: {
      total: { result: z.int(), run: ({ module }) => module(points).total(BOB) },
      cheat: { result: z.int(), run: ({ module }) => module(points).award(1) },
    },
  });

  test("a method works on its own module's state and account, for the same caller", () => {
    const chain = chainWith([game, points]);
    expect(emitted(chain.must(BOB, send("game", "win")))).toMatchObject([{ module: "points", data: { by: "game" } }]);
    expect(chain.entries()).toEqual({ "game/last": 3, [`points/totals "${BOB}"`]: 3 });
    expect([chain.balance(roses(moduleAccount("points"))), chain.ask("game", "total")]).toEqual(["1", 3]);
  });

  test("its failure cannot be caught, so that half of its work is never kept", () => {
    const chain = chainWith([game, points]);
    expect(chain.try(BOB, send("game", "lose"))).toBe("game/lose: points/award: nothing to award");
    expect([chain.entries(), chain.balance(roses(BOB))]).toEqual([{}, "10"]);
  });

  test("it may do no more than the code that calls it", () => {
    expect(chainWith([game, points]).ask("game", "cheat").message).toBe(
      "game/cheat: points/award: it cannot write to a store here",
    );
  });

  test("the other module must be installed, and calls nest only so deep", () => {
    expect(chainWith([game], [points]).try(BOB, send("game", "win"))).toBe('game/win: no module "points" is installed');
    expect(outcome(chainWith([game, points]).send(BOB, send("game", "spin")))).toBe("TooComplex");
  });

  test("a module can send another's instruction as itself or as the caller", () => {
    const chain = chainWith([game, hello]);
    chain.must(BOB, send("game", "greet"));
    expect(
      [moduleAccount("game"), BOB].map((account) => chain.ask("hello", "getMessage", { account }).message),
    ).toEqual(["self", "caller"]);
  });
});
