import fc from "fast-check";
import { expect, test } from "vitest";
import { createLedger } from "../../peer/ledger/index.js";
import { storedRows } from "../../peer/ledger/world/reader.js";
import { many, sender, traceable, VAULT, wild } from "./arbitrary.js";
import { mint, multisig, on, pay, register, transfer } from "./build.js";
import { ALICE, BOB, CAROL, DINAH, GENESIS, roses, start, TABLES, triggerRuns } from "./chain.js";
import { actorOf, changes, faults, snapshot } from "./oracle.js";

const SEED = 20_240_611;

function stage() {
  const chain = start(register.nft("x$genesis"), transfer("Nft", GENESIS, "x$genesis", BOB));
  chain.block([
    [
      ALICE,
      register.nft("hat$wonderland"),
      register.role("staff", ALICE),
      multisig.register(VAULT, { [BOB]: 1, [CAROL]: 1, [ALICE]: 1 }, 2),
      mint(9, roses(VAULT)),
    ],
    [
      CAROL,
      register.definition("leek#garden", { scale: 2 }),
      mint(20, `leek#garden#${BOB}`),
      register.trigger("t1", CAROL, [mint(1, roses(CAROL))], { repeats: 3 }),
    ],
  ]);
  return chain;
}

/** Each index holds exactly the entries that its table's rows call for. */
function expectIndexesInStep(chain) {
  const stored = storedRows(chain.state);
  const wanted = new Map();
  for (const table of Object.values(TABLES)) {
    for (const index of table.indexes ?? []) {
      const keys = [...stored.rows(table, "")].flatMap(([, row]) => index.entries(row).map(([key]) => key));
      wanted.set(index.table, [...(wanted.get(index.table) ?? []), ...keys]);
    }
  }
  for (const [table, keys] of wanted) expect([...stored.rows(table, "")].map(([key]) => key)).toEqual(keys.sort());
  const roleTokens = chain
    .all("roles")
    .flatMap(({ id, permissions }) => permissions.map((permission) => ({ role: id, permission })));
  expect(chain.all("rolePermissions")).toEqual(roleTokens);
  const residents = (domain) => BigInt(chain.all("accounts").filter(({ id }) => id.endsWith(`@${domain}`)).length);
  expect(chain.all("domainSizes")).toEqual(
    chain.all("domains").map(({ id }) => ({ domain: id, accounts: residents(id) })),
  );
  const waitingOn = [...chain.all("waitingRuns"), ...chain.all("schedules"), ...chain.all("watchers").flat()];
  expect(waitingOn.filter(({ trigger }) => !chain.get("triggers", trigger))).toEqual([]);
}

const printed = ({ diff, receiptBytes }, withReceipts = true) =>
  [...diff.flat(), ...(withReceipts ? receiptBytes : [])]
    .map((part) => (part instanceof Uint8Array ? Buffer.from(part).toString("hex") : part))
    .join();

test("no table shares a tag", () => {
  const tags = Object.values(TABLES).flatMap((table) => table.tag ?? []);
  expect(new Set(tags).size).toBe(tags.length);
});

test("no account changes what it has no right to", () => {
  const seen = new Set();
  const history = many(fc.tuple(sender, traceable), 120);
  fc.assert(
    fc.property(history, (steps) => {
      const chain = stage();
      let before = snapshot(chain);
      for (const [authority, instruction] of steps) {
        if (chain.send(authority, instruction).rejection !== null) expect(chain.last.diff).toEqual([]);
        if (chain.last.diff.length === 0) continue;
        const after = snapshot(chain);
        expect(faults(after, before)).toEqual([]);
        for (const [change, allowed] of changes(before, after, actorOf(before, authority, instruction))) {
          expect(allowed, change).toBe(true);
          seen.add(change).add(`by ${instruction.kind}`);
        }
        before = after;
      }
    }),
    { seed: SEED, numRuns: 200 },
  );
  const entities = ["domains", "accounts", "definitions", "nfts", "triggers"];
  expect([...seen]).toEqual(
    expect.arrayContaining([
      ...["add", "remove", "edit"].flatMap((verb) => entities.map((table) => `${verb} ${table}`)),
      ...["owner domains", "owner definitions", "owner nfts", "count triggers", "add roles", "remove roles"],
      ...[
        "Mint",
        "Burn",
        "Transfer",
        "token",
        "role link",
        "role token",
        "peers",
        "parameters",
        "by ExecuteTrigger",
        "by Custom",
      ],
    ]),
  );
});

test("any blocks keep the world consistent, and give every ledger the same results", () => {
  const tally = { approved: 0, rejected: 0, runs: 0 };
  const transaction = fc.tuple(sender, fc.oneof(fc.tuple(wild), many(wild, 3)));
  fc.assert(
    fc.property(many(many(transaction, 12), 25), (blocks) => {
      const chain = stage();
      const onAnyChange = { filter: on.data("Domain", ["AnyAccount", "AnyNft", "OwnerChanged"]), repeats: 20 };
      chain.must(ALICE, register.trigger("t2", BOB, [pay(roses(BOB), 1, DINAH)], onAnyChange));
      // It has a small cache, and learns of blocks by their diffs alone, as a peer that catches up does.
      const follower = createLedger(chain.state, { cacheBytes: 40_000 });
      for (const transactions of blocks) {
        const before = snapshot(chain);
        const input = chain.input(transactions);
        const cold = createLedger(chain.state);
        const results = [cold, follower].map((ledger) => ledger.execute(input));
        const approved = input.transactions.filter((_, at) => results[0].receipts[at].rejection === null);
        const withoutRejected = cold.execute({ ...input, transactions: approved });
        const execution = chain.commit(input);
        follower.advance({ diff: [...execution.diff] });

        for (const result of results) expect(printed(result)).toBe(printed(execution));
        expect(printed(withoutRejected, false)).toBe(printed(execution, false));
        expect(execution.diff.every(([key], at) => at === 0 || execution.diff[at - 1][0] < key)).toBe(true);
        expect(faults(snapshot(chain), before)).toEqual([]);
        tally.approved += approved.length;
        tally.rejected += transactions.length - approved.length;
        tally.runs += triggerRuns(execution).length;
      }
      expectIndexesInStep(chain);
    }),
    { seed: SEED, numRuns: 80 },
  );
  expect(Math.min(...Object.values(tally))).toBeGreaterThan(500);
});
