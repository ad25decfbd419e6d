// What one account does must not make another's ordinary transactions fail, nor cost the peers more than it pays.
import { InstructionBox, Json, KeyPair } from "hifumi/data-model";
import { describe, expect, test, vi } from "vitest";
import { FOREIGN_ENTRIES, NON_OWNER_WATCHERS } from "../../peer/ledger/limits.js";
import { grant, log, mint, multisig, on, pay, register, removeKey, setKey, token, unregister } from "./build.js";
import { ALICE, accountOf, BOB, CAROL, DINAH, outcome, ROSE, roses, start, times } from "./chain.js";

const VAULT = accountOf("vault");

describe("data triggers", () => {
  const { perAuthority, perAuthorityAndTopic, perTopic } = NON_OWNER_WATCHERS;
  const watching = (authority, id, filter = on.anyData) => register.trigger(id, authority, [], { filter });
  const mayWatch = (authority) => grant(token("CanRegisterTrigger", { authority }), authority);

  test("in full topics leave a whole transaction of payments possible", () => {
    const levels = [
      ["Domain", "AnyAccount", "wonderland"],
      ["Account", "AnyAsset", ALICE],
      ["Asset", "Removed", roses(ALICE)],
    ];
    const filters = levels.flatMap(([subject, set, id]) => [on.data(subject, [set]), on.data(subject, [set], id)]);
    const chain = start(
      [on.anyData, ...filters].flatMap((filter, at) => times(perTopic, (i) => watching(BOB, `t${at}-${i}`, filter))),
    );
    expect(
      chain.try(
        ALICE,
        times(4096, () => pay(roses(ALICE), "0.01", DINAH)),
      ),
    ).toBe("ok");
  });

  test("of one account take only a share of a topic, and get it back when removed", () => {
    const chain = start(mayWatch(BOB), mayWatch(DINAH));
    chain.must(
      BOB,
      times(perAuthorityAndTopic, (i) => watching(BOB, `t${i}`)),
    );
    expect(chain.try(BOB, watching(BOB, "more"))).toMatch(
      /^The limit is 32 triggers .* for one authority, unless the owner/,
    );
    chain.must(BOB, unregister("Trigger", "t0"), watching(BOB, "more"));
    chain.must(DINAH, watching(DINAH, "hers"));
  });

  test("of other accounts leave room in a topic for a domain's owner", () => {
    const chain = start(
      mayWatch(BOB),
      times(perTopic, (i) => watching(DINAH, `t${i}`, on.preCommit)),
    );
    const more = watching(BOB, "more", on.preCommit);
    expect([chain.try(BOB, more), chain.try(ALICE, more)]).toEqual([expect.stringMatching(/^The limit is 256 /), "ok"]);
  });

  test("of one account are bounded over all topics", () => {
    const chain = start(mayWatch(BOB));
    const onDomain = (i) => watching(BOB, `t${i}`, on.data("Domain", ["Created"], `d${i}`));
    chain.must(BOB, times(perAuthority, onDomain));
    expect(chain.try(BOB, onDomain(perAuthority))).toMatch(/^The limit is 1024 data and pre-commit triggers/);
    chain.must(BOB, register.trigger("by-call", BOB, []));
    chain.must(ALICE, unregister("Account", BOB));
    expect(chain.all("watcherCounts")).toEqual([]);
  });
});

test("roles that an account is given do not slow the checks of its rights", () => {
  const right = token("CanMintAssetWithDefinition", { asset_definition: ROSE });
  const chain = start(
    times(500, (i) => register.role(`junk${i}`, CAROL)),
    register.role("others", BOB, [right]),
  );
  const minting = times(4096, () => mint(1, roses(BOB)));
  expect(chain.try(CAROL, minting)).toMatch(/^Can't mint/);
  chain.must(ALICE, register.role("minters", ALICE, [right]), grant("minters", CAROL, "Role"));
  expect(chain.try(CAROL, minting)).toBe("ok");
});

describe("a multisig account that a stranger names as a signatory", () => {
  const TRAP = accountOf("trap", "garden");
  const payment = [pay(roses(VAULT), 5, DINAH)];

  function trapped() {
    const chain = start();
    chain.must(ALICE, multisig.register(VAULT, { [BOB]: 1 }, 1), mint(5, roses(VAULT)));
    chain.must(CAROL, multisig.register(TRAP, { [CAROL]: 1, [VAULT]: 1 }, 1));
    return chain;
  }

  test("cannot be filled with proposals", () => {
    const chain = trapped();
    const attempt = (i) => {
      const downward = [multisig.propose(VAULT, [log(`${i}`.padEnd(900_000))])];
      return chain.try(CAROL, multisig.propose(TRAP, downward), multisig.approve(TRAP, downward));
    };
    expect(times(5, attempt)).toEqual([
      ...times(4, () => "ok"),
      expect.stringMatching(/has no room for this proposal/),
    ]);
    chain.must(BOB, multisig.propose(VAULT, payment), multisig.approve(VAULT, payment));
  });

  test("gets no relay once it is crowded, and can still approve", () => {
    const chain = trapped();
    chain.must(BOB, multisig.propose(VAULT, [log("x".repeat(FOREIGN_ENTRIES.bytes))]));
    const work = [log("done")];
    chain.must(CAROL, multisig.propose(TRAP, work));
    expect(chain.last.logs).toEqual([{ level: "WARN", msg: `Multisig account ${VAULT} has no room for a relay` }]);
    const approval = [multisig.approve(TRAP, work)];
    chain.must(BOB, multisig.propose(VAULT, approval), multisig.approve(VAULT, approval));
    expect(chain.last.logs).toEqual([{ level: "INFO", msg: "done" }]);
  });
});

describe("the cost of", () => {
  test("removing an absent key does not grow with the metadata", () => {
    const chain = start();
    chain.must(ALICE, register.account(VAULT, { a: 1 }));
    const input = chain.input([[VAULT, removeKey("Account", VAULT, "absent")]]);
    const walk = vi.spyOn(Map.prototype, Symbol.iterator);
    chain.ledger.execute(input);
    const walked = [...walk.mock.contexts];
    walk.mockRestore();
    expect(walked.filter((map) => map.has("a"))).toEqual([]);
  });

  test("a large map is that of one copy in a transaction, which no other transaction sees", () => {
    const chain = start();
    chain.must(ALICE, register.account(VAULT, Object.fromEntries(times(65_000, (i) => [`k${i}`, 0]))));
    chain.must(
      VAULT,
      times(4096, (i) => setKey("Account", VAULT, "k0", i)),
    );
    const { receipts } = chain.block([
      [DINAH, setKey("Account", DINAH, "kept")],
      [DINAH, setKey("Account", DINAH, "dropped"), removeKey("Account", DINAH, "absent")],
      [DINAH, setKey("Account", DINAH, "later")],
    ]);
    expect(receipts.slice(0, 3).map(outcome)).toEqual(["ok", "Find.MetadataKey", "ok"]);
    expect([...chain.get("accounts", DINAH).metadata.keys()]).toEqual(["kept", "later"]);
    expect(chain.get("accounts", VAULT).metadata.get("k0").text).toBe("4095");
  });

  test("a removal that is too large is that of a part of its rows", () => {
    const chain = start(
      register.domain("spare"),
      times(80_000, (i) => register.nft(`n${i}$spare`)),
      grant(token("CanUnregisterDomain", { domain: "spare" }), ALICE),
    );
    const range = chain.state.range;
    let read = 0;
    chain.state.range = function* (prefix) {
      for (const entry of range(prefix)) {
        read++;
        yield entry;
      }
    };
    expect(chain.try(ALICE, unregister("Domain", "spare"))).toBe("TooComplex");
    expect(read).toBeLessThan(75_000);
  });

  test("JSON counts its members, however short", () => {
    const payload = Json.fromText(`[${"{},".repeat(250_000)}0]`);
    expect(start().try(BOB, InstructionBox.Custom({ payload }))).toBe("TooComplex");
  });

  test("a slow key is paid once in a transaction, and other hex is no key", () => {
    const key = KeyPair.fromSeed(Uint8Array.of(1), "bls_normal").publicKey;
    const chain = start();
    const right = token("CanModifyAccountMetadata", { account: `${key}@wonderland` });
    chain.must(
      ALICE,
      times(300, (i) => register.role(`r${i}`, ALICE, [right])),
      multisig.register(VAULT, { [BOB]: 1 }, 1),
    );
    chain.must(
      BOB,
      multisig.propose(
        VAULT,
        times(300, (i) => log(`${i}`.padStart(128, "a"))),
      ),
    );
    expect(chain.all("roles")).toHaveLength(301);
  });
});
