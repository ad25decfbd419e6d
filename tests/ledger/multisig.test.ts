import { instructionsHash, MultisigProposalValue, multisigRole, parseJson } from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { MAX_MULTISIG_LEVELS } from "../../peer/ledger/limits.js";
import { execute, grant, log, mint, multisig, pay, register, removeKey, setKey, token, unregister } from "./build.js";
import { ALICE, accountOf, BOB, CAROL, DINAH, details, kinds, NOBODY, roses, start, times } from "./chain.js";

const [VAULT, BOARD, DESK] = ["vault", "board", "desk"].map((seed) => accountOf(seed));
const PAYMENT = [pay(roses(VAULT), 5, CAROL)];
const { propose, approve } = multisig;

function vault(signatories = { [BOB]: 1, [CAROL]: 2, [DINAH]: 1 }, quorum = 3, ...before) {
  const chain = start();
  chain.must(ALICE, ...before, multisig.register(VAULT, signatories, quorum), mint(50, roses(VAULT)));
  return chain;
}

const storedText = (chain, account, key) => chain.get("accounts", account).metadata.get(key)?.text;
const entryText = (chain, account, list) => storedText(chain, account, `multisig/proposals/${instructionsHash(list)}`);
const entryCounts = (chain, ...accounts) => accounts.map((id) => chain.get("accounts", id).metadata.size - 1);

test("registering makes an account with a spec, and a role for its signatories", () => {
  const chain = start();
  const registration = multisig.register(VAULT, { [BOB]: 1, [CAROL]: 2 }, 3, 2n ** 64n - 1n);
  expect(chain.try(BOB, registration)).toBe("Can't register account in a domain owned by another account");
  expect(chain.try(ALICE, multisig.register(VAULT, { [NOBODY]: 1 }, 1))).toBe("Find.Account");
  chain.must(ALICE, grant(token("CanRegisterAccount", { domain: "wonderland" }), DINAH));
  const receipt = chain.must(DINAH, registration);
  expect(kinds(receipt)).toEqual([
    "Account.Created",
    "Role.Created",
    ...times(3, () => "Account.RoleGranted"),
    "Account.RoleRevoked",
  ]);
  expect(
    details(receipt)
      .slice(2)
      .map(({ account }) => account),
  ).toEqual([ALICE, CAROL, BOB, ALICE]);
  expect(storedText(chain, VAULT, "multisig/spec")).toBe(
    `{"signatories":{"${CAROL}":2,"${BOB}":1},"quorum":3,"transaction_ttl_ms":18446744073709551615}`,
  );
  chain.must(BOB, propose(VAULT, [log("hi")]));
  expect(entryText(chain, VAULT, [log("hi")])).toBe(
    `{"instructions":[{"Log":{"level":"INFO","msg":"hi"}}],"proposed_at_ms":${chain.time},"expires_at_ms":18446744073709551615,"approvals":["${BOB}"],"is_relayed":null}`,
  );
});

test("a proposal runs once, when the weights reach the quorum", () => {
  const chain = vault();
  chain.must(BOB, propose(VAULT, PAYMENT), approve(VAULT, PAYMENT), approve(VAULT, PAYMENT));
  chain.must(DINAH, approve(VAULT, PAYMENT));
  expect(chain.balance(roses(VAULT))).toBe("50");
  expect(kinds(chain.must(CAROL, approve(VAULT, PAYMENT)))).toEqual([
    "Account.MetadataInserted",
    "Account.MetadataRemoved",
    "Asset.Created",
    "Asset.Removed",
    "Asset.Added",
  ]);
  expect(chain.try(BOB, approve(VAULT, PAYMENT))).toBe("QueryFailed.Find.MetadataKey");
  expect(chain.balance(roses(VAULT))).toBe("45");
});

test("proposing never runs anything, and the domain's owner can be a signatory", () => {
  const chain = vault({ [ALICE]: 1 }, 1);
  expect(kinds(chain.must(ALICE, propose(VAULT, PAYMENT)))).toEqual(["Account.MetadataInserted"]);
  chain.must(ALICE, approve(VAULT, PAYMENT));
  expect(chain.balance(roses(VAULT))).toBe("45");
});

test.each([
  [BOB, propose(NOBODY, PAYMENT), "QueryFailed.Find.Account"],
  [BOB, propose(CAROL, PAYMENT), "QueryFailed.Find.MetadataKey"],
  [ALICE, propose(VAULT, PAYMENT, 60_001), "ttl violates the restriction"],
  [ALICE, propose(VAULT, PAYMENT), "not qualified to propose multisig"],
  [CAROL, propose(VAULT, PAYMENT), "multisig proposal duplicates"],
  [ALICE, approve(VAULT, PAYMENT), "not qualified to approve multisig"],
])("refusal %#", (caller, instruction, error) => {
  const chain = vault();
  chain.must(BOB, propose(VAULT, PAYMENT));
  expect(chain.try(caller, instruction)).toBe(error);
});

test("the instructions have the account's rights, not a signer's, and a failure takes the approval with it", () => {
  const chain = vault();
  const theft = [pay(roses(BOB), 1, CAROL)];
  chain.must(CAROL, propose(VAULT, theft));
  expect([chain.try(BOB, approve(VAULT, theft)), chain.last.diff]).toEqual([
    "Can't transfer assets of another account",
    [],
  ]);
});

test("the account owns what it registers and is the caller of triggers; the signer gets no rights from it", () => {
  const chain = vault();
  const work = [register.nft("deed$wonderland"), execute("job")];
  chain.must(
    ALICE,
    grant(token("CanRegisterNft", { domain: "wonderland" }), VAULT),
    register.trigger("job", VAULT, []),
  );
  chain.must(BOB, propose(VAULT, work));
  expect(chain.try(CAROL, approve(VAULT, work), PAYMENT)).toBe("Can't transfer assets of another account");
  expect(details(chain.must(CAROL, approve(VAULT, work))).slice(2)).toMatchObject([
    { owned_by: VAULT },
    { authority: VAULT },
  ]);
});

test.each([
  [99n, "45"],
  [100n, "50"],
])("an approval %i ms into a life of 100 leaves %s, and no entry", (afterMs, balance) => {
  const chain = vault();
  chain.must(BOB, propose(VAULT, PAYMENT, 100));
  const { receipts } = chain.block([[CAROL, approve(VAULT, PAYMENT)]], afterMs);
  expect([receipts[0].rejection, chain.balance(roses(VAULT)), entryCounts(chain, VAULT)]).toEqual([null, balance, [0]]);
});

test("nobody writes the reserved keys", () => {
  const chain = vault();
  const forgeries = [
    setKey("Account", VAULT, "multisig/spec"),
    removeKey("Account", VAULT, "multisig/spec"),
    setKey("Account", VAULT, "multisig/proposals/00"),
    register.account(NOBODY, { "multisig/spec": 1 }),
  ];
  for (const forgery of forgeries) expect(chain.try(ALICE, forgery)).toMatch(/is reserved: only multisig instructions/);
});

test("an expired proposal that holds an approval for another account neither removes that entry nor acts as that account", () => {
  const chain = vault();
  const bait = [approve(VAULT, PAYMENT), pay(roses(VAULT), 50, DINAH)];
  chain.must(ALICE, multisig.register(DESK, { [DINAH]: 1 }, 1));
  chain.block([
    [BOB, propose(VAULT, PAYMENT, 5)],
    [DINAH, propose(DESK, bait, 5)],
  ]);
  chain.must(DINAH, approve(DESK, bait));
  expect([entryCounts(chain, VAULT, DESK), chain.balance(roses(VAULT))]).toEqual([[1, 0], "50"]);
});

test("a removed multisig account takes its role with it", () => {
  const chain = vault();
  chain.must(ALICE, unregister("Account", VAULT));
  expect([chain.get("roles", multisigRole(VAULT)), chain.all("accountRoles")]).toEqual([undefined, []]);
});

describe("nested accounts", () => {
  const toVault = [approve(VAULT, PAYMENT)];
  const toBoard = [approve(BOARD, toVault)];

  /** The vault needs Bob and the board; the board needs the desk; the desk needs Carol and Dinah. */
  function proposed() {
    const chain = vault(
      { [BOB]: 1, [BOARD]: 1 },
      2,
      multisig.register(DESK, { [CAROL]: 1, [DINAH]: 1 }, 2),
      multisig.register(BOARD, { [DESK]: 1 }, 1),
    );
    expect(details(chain.must(BOB, propose(VAULT, PAYMENT))).map(({ target }) => target)).toEqual([DESK, BOARD, VAULT]);
    return chain;
  }

  test("relay approvals upward", () => {
    const chain = proposed();
    expect(toVault[0].value.payload.text).toBe(
      `{"Approve":{"account":"${VAULT}","instructions_hash":"${instructionsHash(PAYMENT).toUpperCase()}"}}`,
    );
    expect(MultisigProposalValue.fromJSON(parseJson(entryText(chain, DESK, toBoard)))).toEqual({
      instructions: toBoard,
      proposed_at_ms: chain.time,
      expires_at_ms: chain.time + 60_000n,
      approvals: [],
      is_relayed: false,
    });
    chain.must(CAROL, approve(DESK, toBoard));
    expect(chain.balance(roses(VAULT))).toBe("50");
    chain.must(DINAH, approve(DESK, toBoard));
    expect([chain.balance(roses(VAULT)), entryCounts(chain, VAULT, BOARD, DESK)]).toEqual(["45", [0, 0, 0]]);
  });

  test("ignore approvals of a relay that has been passed on", () => {
    const chain = vault({ [BOB]: 1, [CAROL]: 1, [BOARD]: 1 }, 3, multisig.register(BOARD, { [DINAH]: 1 }, 1));
    chain.block([
      [BOB, propose(VAULT, PAYMENT)],
      [DINAH, approve(BOARD, toVault)],
    ]);
    expect([chain.must(DINAH, approve(BOARD, toVault)).events, chain.last.diff]).toEqual([[], []]);
  });

  test("expire together, from any level", () => {
    const chain = proposed();
    const { receipts } = chain.block([[CAROL, approve(DESK, toBoard)]], 60_000n);
    expect(details(receipts[0]).map(({ target }) => target)).toEqual([VAULT, BOARD, DESK]);
    expect(entryCounts(chain, VAULT, BOARD, DESK)).toEqual([0, 0, 0]);
  });

  test("still expire when an account between them is gone", () => {
    const chain = proposed();
    chain.must(ALICE, unregister("Account", BOARD));
    chain.block(
      [
        [CAROL, approve(DESK, toBoard)],
        [BOB, approve(VAULT, PAYMENT)],
      ],
      60_000n,
    );
    expect(entryCounts(chain, VAULT, DESK)).toEqual([0, 0]);
  });

  test("take a proposal from the account that they sign for, with any life", () => {
    const chain = vault({ [BOB]: 1, [BOARD]: 1 }, 1, multisig.register(BOARD, { [DINAH]: 1 }, 1));
    const downward = [propose(BOARD, [log()], 99_000)];
    chain.must(BOB, propose(VAULT, downward), approve(VAULT, downward));
    expect(parseJson(entryText(chain, BOARD, [log()])).approvals).toEqual([VAULT]);
  });

  test("may not form a cycle", () => {
    const chain = proposed();
    expect(chain.try(ALICE, multisig.register(NOBODY, { [NOBODY]: 1 }, 1))).toMatch(
      /would be among its own signatories$/,
    );
    expect(chain.try(ALICE, unregister("Account", DESK), multisig.register(DESK, { [VAULT]: 1 }, 1))).toMatch(
      /would be among its own signatories$/,
    );
  });

  test("go only so deep", () => {
    const chain = start();
    const level = (n) => (n === 0 ? BOB : accountOf(`level ${n}`));
    const layer = (n) => multisig.register(level(n + 1), { [level(n)]: 1 }, 1);
    chain.must(ALICE, times(MAX_MULTISIG_LEVELS, layer));
    expect(chain.try(ALICE, layer(MAX_MULTISIG_LEVELS))).toBe("Multisig accounts may be nested at most 8 levels deep");
  });

  test("a chain of proposals that approve one another ends", () => {
    const chain = start();
    chain.must(ALICE, multisig.register(VAULT, { [BOB]: 1 }, 1));
    const lists = [[log()]];
    for (let i = 0; i < 40; i++) lists.push([approve(VAULT, lists[i])]);
    chain.must(
      BOB,
      grant(multisigRole(VAULT), VAULT, "Role"),
      lists.map((list) => propose(VAULT, list)),
    );
    expect(chain.try(BOB, approve(VAULT, lists[40]))).toBe("TooComplex");
    expect(chain.try(BOB, approve(VAULT, lists[20]))).toBe("ok");
  });
});
