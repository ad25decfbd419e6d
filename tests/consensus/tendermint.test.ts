import { describe, expect, test } from "vitest";
import { leaderOf, timeoutMs } from "../../peer/consensus/schedule.js";
import { Tendermint } from "../../peer/consensus/tendermint.js";

const [A, B] = ["a", "b"];
const signature = new Uint8Array();

/** Peer 3 of 4 at height 0, so that peer r leads round r. Each call returns the effects, in a few words each. */
function seat({ me = 3, peerCount = 4, saved = undefined } = {}) {
  const machine = new Tendermint({ height: 0, peerCount, me, sign: () => signature }, saved);
  const words = (effect) => {
    if (effect.kind === "vote") return `${effect.vote.kind} ${effect.vote.commitment} in ${effect.vote.round}`;
    if (effect.kind === "schedule") return `wait ${effect.step} ${effect.round}`;
    if (effect.kind === "propose") return `propose ${effect.polka?.commitment ?? "new"} in ${effect.round}`;
    if (effect.kind === "decide") return `decide ${effect.commitment}${effect.valid ? "" : ", though invalid"}`;
    return effect.kind;
  };
  const handle = (...inputs) => inputs.flatMap((input) => machine.handle(input)).map(words);
  const votes = (kind) => (round, commitment, voters) =>
    handle(...voters.map((voter) => ({ kind: "vote", vote: { round, kind, commitment, voter, signature } })));
  return {
    machine,
    handle,
    prevotes: votes("Prevote"),
    precommits: votes("Precommit"),
    timeout: (round, step) => handle({ kind: "timeout", round, step }),
    polka: (round, commitment) => handle({ kind: "polka", polka: { commitment, certificate: { round, votes: [] } } }),
    proposal: (round, commitment, { valid = true, validRound = null, timely = true } = {}) =>
      handle(
        { kind: "validated", commitment, valid },
        { kind: "proposal", proposal: { round, commitment, validRound, timely } },
      ),
  };
}

/** Locked on A in round 0, which then failed. */
function lockedInRoundOne(options) {
  const peer = seat(options);
  peer.proposal(0, A);
  peer.prevotes(0, A, [0, 2]);
  peer.precommits(0, null, [0, 2]);
  return Object.assign(peer, { entered: peer.timeout(0, "precommit") });
}

test("a proposal, a polka and a quorum of precommits decide", () => {
  const peer = seat();
  expect(peer.proposal(0, A)).toEqual(["wait propose 0", "Prevote a in 0"]);
  expect(peer.prevotes(0, A, [0])).toEqual([]);
  expect(peer.prevotes(0, A, [1])).toEqual(["Precommit a in 0"]);
  expect(peer.precommits(0, A, [0])).toEqual([]);
  expect(peer.precommits(0, A, [1])).toEqual(["decide a"]);
});

test("a lone peer decides by itself", () => {
  const peer = seat({ me: 0, peerCount: 1 });
  expect(peer.handle({ kind: "wake" })).toEqual(["propose new in 0", "wait propose 0"]);
  expect(peer.proposal(0, A)).toEqual(["Prevote a in 0", "Precommit a in 0", "decide a"]);
});

test.each([
  ["invalid", { valid: false }],
  ["untimely", { timely: false }],
])("an %s block gets a prevote for nil", (_, options) => {
  expect(seat().proposal(0, A, options)).toContain("Prevote null in 0");
});

test("a quorum for a block that this peer finds invalid is reported as such", () => {
  const peer = seat();
  peer.proposal(0, A, { valid: false });
  expect(peer.prevotes(0, A, [0, 1, 2])).not.toContain("Precommit a in 0");
  expect(peer.precommits(0, A, [0, 1, 2])).toContain("decide a, though invalid");
});

test("a late quorum of precommits decides, whatever the round (line 49)", () => {
  const peer = lockedInRoundOne({ me: 3, peerCount: 4 });
  peer.proposal(1, B);
  peer.prevotes(2, null, [0, 1]);
  expect(peer.precommits(1, B, [0, 1, 2])).toEqual(["decide b"]);
});

describe("a lock", () => {
  test("refuses a new block", () => {
    expect(lockedInRoundOne().proposal(1, B)).toEqual(["Prevote null in 1"]);
  });

  test("takes its own block again, though the clock now speaks against it", () => {
    expect(lockedInRoundOne().proposal(1, A, { validRound: 0, timely: false })).toEqual(["Prevote a in 1"]);
  });

  test("gives way to a later polka, but not before that polka is seen (line 28)", () => {
    const peer = lockedInRoundOne();
    peer.prevotes(2, null, [0, 1]);
    expect(peer.proposal(2, B, { validRound: 1 })).toEqual([]);
    expect(peer.polka(1, B)).toContain("Prevote b in 2");
  });

  test("makes its holder propose that block, and share the polka", () => {
    expect(lockedInRoundOne({ me: 1 }).entered).toEqual(["share", "propose a in 1", "wait propose 1"]);
  });

  test("survives a crash, with the votes already cast", () => {
    const before = seat();
    before.proposal(0, A);
    before.prevotes(0, A, [0, 1]);
    const after = seat({ saved: before.machine.durable() });
    expect(after.proposal(0, B)).toEqual([]);
    expect(after.timeout(0, "propose")).toEqual([]);
    after.prevotes(1, null, [0, 1]);
    expect(after.proposal(1, B)).toContain("Prevote null in 1");
  });
});

describe("rounds", () => {
  test("f peers can neither wake a height nor move it on, and f + 1 can (line 55)", () => {
    const peer = seat();
    expect([...peer.prevotes(2 ** 32 - 1, null, [0]), ...peer.precommits(2 ** 32 - 1, null, [0])]).toEqual([]);
    expect(peer.machine.round).toBe(-1);
    expect(peer.prevotes(5, null, [1])).toEqual(["wait propose 5"]);
  });

  test("a flood of future votes takes no room", () => {
    const peer = seat();
    peer.handle({ kind: "wake" });
    for (let round = 1; round < 5000; round++) peer.prevotes(round, A, [0]);
    expect(peer.machine.durable().votes).toHaveLength(1);
  });

  test("a lost round ends at once until every peer has led, and by its timeout after that", () => {
    const early = seat();
    expect(early.precommits(0, null, [0, 1, 2])).toContain("wait propose 1");
    const late = seat();
    expect(late.precommits(4, null, [0, 1, 2]).at(-1)).toBe("wait precommit 4");
    expect(late.timeout(4, "precommit")).toEqual(["wait propose 5"]);
  });

  test("a split prevote waits, since the last vote may still make a polka (line 34)", () => {
    const peer = seat();
    peer.proposal(0, A);
    expect([...peer.prevotes(0, A, [0]), ...peer.prevotes(0, null, [1])]).toEqual(["wait prevote 0"]);
    expect(peer.timeout(0, "prevote")).toEqual(["Precommit null in 0"]);
  });

  test("leaders take turns, and timeouts grow", () => {
    expect([0, 1, 2, 3, 4].map((round) => leaderOf(7, round, 4))).toEqual([3, 0, 1, 2, 3]);
    expect([0, 1, 2].map((round) => timeoutMs("propose", round, 4000n))).toEqual([4000, 6000, 8000]);
    expect([0n, 2n ** 64n - 1n].map((setting) => timeoutMs("propose", 0, setting))).toEqual([500, 60_000]);
  });
});

test("a repeated vote counts once, and a conflicting one is reported once", () => {
  const peer = seat();
  peer.proposal(0, A);
  expect(peer.prevotes(0, A, [0, 0, 0])).toEqual([]);
  expect([...peer.prevotes(0, B, [0]), ...peer.prevotes(0, null, [0])]).toEqual(["equivocation"]);
});
