// Filters and events are written in their JSON forms.
import fc from "fast-check";
import { EventBox, EventFilterBox, EventSets, matchesFilter, scheduleMatches } from "hifumi/data-model";
import { expect, test } from "vitest";
import { ALICE, KEY } from "./fixtures.js";

const [HASH, OTHER_HASH] = ["AB", "CD"].map((byte) => byte.repeat(32));
const ROSE = `rose#garden#${ALICE}`;
const matches = (filter, event) => matchesFilter(EventFilterBox.fromJSON(filter), EventBox.fromJSON(event));

const inDomain = (Domain) => ({ Domain });
const changed = (target) => ({ MetadataInserted: { target, key: "k", value: 1 } });
const permission = { name: "p", payload: null };
const ofAsset = (flag, value) => [
  inDomain({ Account: { Asset: { [flag]: value } } }),
  { Domain: ["w", "AnyAccount"], Account: [ALICE, "AnyAsset"], Asset: [ROSE, flag] },
];
const below = (subject, id, domain) => (event) => [
  inDomain({ [subject]: event }),
  { Domain: [domain, `Any${subject}`], [subject]: [id, Object.keys(event)[0]] },
];
const atTop = (subject, id) => (event) => [{ [subject]: event }, { [subject]: [id, Object.keys(event)[0]] }];
const parameter = { Block: { MaxTransactions: 1 } };
const dataModel = { parameters: {}, instructions: [], permissions: [], schema: null };

// Each data event, with the id and the flag by which each subject's filter sees it.
test.each([
  ofAsset("Created", { id: ROSE, value: "1" }),
  ofAsset("Deleted", ROSE),
  ofAsset("Added", { asset: ROSE, amount: "1" }),
  ...[
    { Created: { id: ALICE, metadata: {} } },
    { Deleted: ALICE },
    { PermissionAdded: { account: ALICE, permission } },
    { RoleRevoked: { account: ALICE, role: "r" } },
    changed(ALICE),
  ].map(below("Account", ALICE, "w")),
  ...[
    { MintabilityChanged: "r#g" },
    { TotalQuantityChanged: { asset_definition: "r#g", total_amount: "1" } },
    changed("r#g"),
  ].map(below("AssetDefinition", "r#g", "g")),
  ...[
    { Created: { id: "n$g", content: {}, owned_by: ALICE } },
    { OwnerChanged: { nft: "n$g", new_owner: ALICE } },
    changed("n$g"),
  ].map(below("Nft", "n$g", "g")),
  ...[
    { Created: { id: "g", metadata: {}, owned_by: ALICE } },
    { Deleted: "g" },
    { OwnerChanged: { domain: "g", new_owner: ALICE } },
    changed("g"),
  ].map(atTop("Domain", "g")),
  ...[{ Created: "t" }, { Shortened: { trigger: "t", by: 1 } }, changed("t")].map(atTop("Trigger", "t")),
  ...[{ Created: { id: "r", permissions: [] } }, { PermissionRemoved: { role: "r", permission } }].map(
    atTop("Role", "r"),
  ),
  atTop("Peer", KEY)({ Removed: KEY }),
  atTop("Configuration", null)({ Changed: { old_value: parameter, new_value: parameter } }),
  [{ Executor: { new_data_model: dataModel } }, { Executor: [null, "Upgraded"] }],
])("%j", (json, levels) => {
  const event = EventBox.fromJSON({ Data: json });
  const sees = (kind, value) => matchesFilter(EventFilterBox.Data({ kind, value }), event);
  expect(sees("Any")).toBe(true);
  for (const [subject, set] of Object.entries(EventSets)) {
    const [id, flag] = levels[subject] ?? [];
    const seenBy = set.flags.filter((each) => sees(subject, { id_matcher: null, event_set: set.of(each) }));
    expect(seenBy).toEqual(flag === undefined ? [] : [flag]);
    if (!id) continue;
    expect([id, `${id}2`].map((id_matcher) => sees(subject, { id_matcher, event_set: set.all }))).toEqual([
      true,
      false,
    ]);
  }
});

const ofTransaction = (Transaction) => ({ Pipeline: { Transaction } });
const ofBlock = (Block) => ({ Pipeline: { Block } });
const rejected = (reason) => ({ Rejected: { LimitCheck: reason } });
const EVENTS = {
  queued: ofTransaction({ hash: HASH, status: "Queued" }),
  rejected: ofTransaction({ hash: HASH, block_height: 2, status: rejected("x") }),
  applied: ofBlock({ header: { height: 2, creation_time_ms: 0, view_change_index: 0 }, status: "Applied" }),
  time: { Time: { interval: { since_ms: 10, length_ms: 10 } } },
  called: { ExecuteTrigger: { trigger_id: "t", authority: ALICE, args: null } },
  failed: { TriggerCompleted: { trigger_id: "t", outcome: { Failure: "x" } } },
  data: { Data: { Role: { Deleted: "r" } } },
};

test.each([
  [ofTransaction({}), ["queued", "rejected"]],
  [ofTransaction({ hash: HASH, block_height: 2 }), ["rejected"]],
  [ofTransaction({ hash: OTHER_HASH }), []],
  [ofTransaction({ status: "Queued" }), ["queued"]],
  [ofTransaction({ status: rejected("x") }), ["rejected"]],
  [ofTransaction({ status: rejected("y") }), []],
  [ofBlock({ height: 2, status: "Applied" }), ["applied"]],
  [ofBlock({ height: 3 }), []],
  [ofBlock({ status: "Committed" }), []],
  [{ Time: "PreCommit" }, ["time"]],
  [{ Time: { Schedule: { start_ms: 10 } } }, ["time"]],
  [{ Time: { Schedule: { start_ms: 20 } } }, []],
  [{ ExecuteTrigger: { trigger_id: "t", authority: ALICE } }, ["called"]],
  [{ ExecuteTrigger: { trigger_id: "u" } }, []],
  [{ ExecuteTrigger: { authority: `${KEY}@x` } }, []],
  [{ TriggerCompleted: { trigger_id: "t", outcome_type: "Failure" } }, ["failed"]],
  [{ TriggerCompleted: { trigger_id: "u" } }, []],
  [{ TriggerCompleted: { outcome_type: "Success" } }, []],
  [{ Data: "Any" }, ["data"]],
])("%j takes %j", (filter, names) => {
  expect(Object.keys(EVENTS).filter((name) => matches(filter, EVENTS[name]))).toEqual(names);
});

test("a filter can ask for events without a height", () => {
  const filter = ofTransaction({});
  const heightless = EventFilterBox.fromJSON(filter);
  heightless.value.value.block_height = "none";
  const seen = [EVENTS.queued, EVENTS.rejected].map((event) => matchesFilter(heightless, EventBox.fromJSON(event)));
  expect(seen).toEqual([true, false]);
});

test("a schedule matches once for each of its instants in the interval", () => {
  const time = fc.bigInt(0n, 40n);
  const property = fc.property(
    time,
    fc.option(fc.bigInt(1n, 9n)),
    time,
    time,
    (start_ms, period_ms, since_ms, length_ms) => {
      const instants = Array.from({ length: period_ms ? 81 : 1 }, (_, k) => start_ms + BigInt(k) * (period_ms ?? 0n));
      const inside = instants.filter((instant) => instant >= since_ms && instant < since_ms + length_ms);
      expect(scheduleMatches({ start_ms, period_ms }, { interval: { since_ms, length_ms } })).toBe(
        BigInt(inside.length),
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});
