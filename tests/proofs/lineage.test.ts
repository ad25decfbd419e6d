// Which peers a light client believes, against servers and former peers that lie.
import fc from "fast-check";
import { createLightClient } from "hifumi/client";
import { genesisHash, hashOf, PeerChanges, PROTOCOL_VERSION, stringifyJson, toUtf8 } from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { mockPeer } from "../client/mock-peer.js";
import { chainOf, changesTo, extend, found, idsOf, keysOf, lightFor, proofOf, refusal, signed } from "./forge.js";

// Block 3 adds `e`, and block 6 replaces all.
const chain = chainOf("abcd abcd abcde abcde abcde wxyz wxyz wxyz");
const tip = chain.at(-1);
const fresh = (proof, block = tip) => refusal(() => lightFor(block).verifyTransaction(proof));

function informed() {
  const light = lightFor(tip);
  light.verifyTransaction(proofOf(tip));
  return (proof) => refusal(() => light.verifyTransaction(proof));
}

test("a set decides the block that replaces it, and no later one", () => {
  const light = lightFor(tip);
  light.verifyTransaction(proofOf(tip));
  const proven = chain.slice(1).map((block) => light.verifyTransaction(proofOf(block, []), block.outcome.hash));
  expect(proven.map(({ signers }) => signers)).toEqual(
    ["", "abc", "abc", "abcd", "abcd", "abcd", "wxy", "wxy"].map((names) => idsOf(keysOf(names))),
  );
  expect(proven.map((it) => it.peers_replaced_at)).toEqual([null, 3n, 3n, 6n, 6n, 6n, null, null]);
  expect(fresh(proofOf(signed(chain[6], keysOf("wxy"))))).toMatch(/^unknown-signer: Block 6/);
  expect(fresh(proofOf(signed(chain[7], keysOf("abcd"))))).toMatch(/^former-peers: .*which block 6 removed/);
});

describe("a server that leaves out a change", () => {
  test("cannot pass off a quorum of the smaller set as one of the larger", () => {
    // Three honest precommits: a quorum of four peers, but the block needed four of five.
    const undecided = signed(chain[5], keysOf("abc"));
    expect(fresh(proofOf(undecided))).toBe("too-few-signatures: Block 5 is signed by 3 of its 5 peers, and needs 4");
    expect(fresh(proofOf(undecided, []))).toMatch(/^missing-change: Block 5 .* after block 1 is missing/);
  });

  test("is found out wherever the gap is", () => {
    expect(fresh(proofOf(tip, [chain[6]]))).toMatch(/^missing-change: Block 6/);
    expect(fresh(proofOf(tip, [chain[3]]))).toMatch(/^missing-change: Block 8 .* after block 3/);
    expect(fresh(proofOf(tip, [chain[6], chain[3]]))).toBe("malformed: Block 3 is out of order");
    expect(fresh(proofOf(tip, [chain[3], chain[3], chain[6]]))).toBe("malformed: Block 3 is out of order");
    expect(fresh(proofOf(tip, [chain[2], chain[3], chain[6]]))).toBe("malformed: Block 2 changes no peer");
  });
});

describe("a quorum of former peers", () => {
  // They never sign block 6, and go on by themselves.
  const fork = [extend(chain[5], undefined, { note: "fork" })];
  fork.push(extend(fork[0]));

  test("deceives a client that has not heard of their removal, and no other", () => {
    expect(fresh(proofOf(fork[1]))).toBe("accepted");
    expect(informed()(proofOf(fork[1]))).toBe("former-peers: Block 7 claims a peer set that block 6 replaced");
    expect(informed()(proofOf(fork[0]))).toMatch(/^conflict: Block 6 contradicts another block of that height/);
  });

  test("cannot hand over to others, early or late", () => {
    const usurpers = keysOf("mn");
    expect(informed()(proofOf(extend(chain[3], usurpers)))).toMatch(/^conflict: Block 4 contradicts block 6/);
    expect(informed()(proofOf(extend(extend(chain[3], usurpers))))).toMatch(/^conflict: Block 4 contradicts block 6/);
    expect(informed()(proofOf(extend(extend(chain[5], usurpers))))).toMatch(/^conflict: Block 6 contradicts another/);
    expect(informed()(proofOf(extend(extend(fork[0], usurpers))))).toMatch(/^former-peers: Block 7/);
  });

  test("cannot date a block outside their term, or replace the neighbour of a change", () => {
    const long = chainOf("ab cd cd cd cd ef");
    const light = lightFor(long[1]);
    light.verifyTransaction(proofOf(long[6]));
    const check = (block) => refusal(() => light.verifyTransaction(proofOf(block)));
    expect(check(extend(long[3], undefined, { timeMs: 6000n }))).toMatch(/^conflict: Block 4 contradicts block 6/);
    expect(check(extend(long[3], undefined, { timeMs: 2000n }))).toMatch(/^conflict: Block 4 contradicts block 2/);
    expect(check(extend(long[4], undefined, { note: "fork" }))).toMatch(/^conflict: Block 5 contradicts block 6/);
    // The limit that docs/proofs.md states.
    expect(light.verifyTransaction(proofOf(extend(long[3], undefined, { note: "fork" }))).peers_replaced_at).toBe(6n);
  });
});

test("a set that comes back counts only from then, and a pair of changes that was left out is filled in", () => {
  const blocks = chainOf("ab ab cd cd ab ab ef ef");
  const light = lightFor(blocks[1]);
  const check = (...proof) => refusal(() => light.verifyTransaction(proofOf(...proof)));
  expect(check(blocks[8], [blocks[7]])).toBe("accepted");
  expect(check(blocks[4], [])).toMatch(/^missing-change/);
  expect(check(blocks[6])).toBe("accepted");
  expect(check(blocks[4], [])).toBe("accepted");
  expect(check(signed(blocks[4], keysOf("ab")))).toMatch(/^former-peers/);
  expect(check(signed(blocks[6], keysOf("cd")))).toMatch(/^former-peers/);
});

test("a network made anew with the same chain id and keys signs nothing that passes for the old one's", () => {
  const anew = extend(extend(found(keysOf("abcd"), "test", { note: "anew" })));
  expect(fresh(proofOf({ ...anew, parent: chain[1] }))).toMatch(/^bad-signature/);
});

test("signatures count only as precommits, for this chain", () => {
  const peers = keysOf("abc");
  expect(fresh(proofOf(signed(chain[2], peers, { kind: "Prevote" })))).toMatch(/^bad-signature/);
  expect(fresh(proofOf(signed(chain[2], peers, { genesis: found(peers, "other").genesis })))).toMatch(/^bad-signature/);
  expect(fresh(proofOf(chainOf("abcd abcd", "other")[2]))).toMatch(/^wrong-genesis: .*"other"/);
  expect(fresh(proofOf(chainOf("m m")[2]))).toMatch(/^wrong-genesis/);
});

test("the first peers and block 1's results follow from the genesis hash, and not from block 1's", () => {
  const usurped = { ...chain[1], peers: idsOf(keysOf("m")), next: keysOf("m") };
  expect(fresh(proofOf(extend(usurped), []))).toBe(
    "altered: The commitment of block 1 does not match its list of peers",
  );
  const outcome = { ...chain[1].outcome, hash: hashOf(toUtf8("other")) };
  expect(fresh(proofOf({ ...chain[1], outcome }))).toMatch(/^altered: Block 1 did not commit/);
  const light = createLightClient({ genesisHash: chain[1].commitment.header_hash });
  expect(refusal(() => light.verifyTransaction(proofOf(tip)))).toMatch(/^wrong-genesis: The hash .* is block 1's/);
});

test("a later protocol or format is refused as such", () => {
  expect(fresh(proofOf(extend(tip, undefined, { protocol: PROTOCOL_VERSION + 1 })))).toMatch(/^unsupported: Block 9/);
  expect(fresh(proofOf(tip).replace('"version":1', '"version":2'))).toMatch(/^unsupported: The proof has version 2/);
});

test("saved state is restored and checked, and a refusal adds nothing to it", () => {
  const light = lightFor(tip);
  const empty = light.save();
  expect(refusal(() => light.verifyTransaction(proofOf(tip), chain[2].outcome.hash))).toMatch(/^wrong-subject/);
  expect(lightFor(tip, { state: light.save() }).save()).toBe(empty);
  light.verifyTransaction(proofOf(tip));
  const state = light.save();
  expect(lightFor(tip, { state }).verifyTransaction(proofOf(tip, [])).block_height).toBe(8n);
  const [known, stranger] = idsOf(keysOf("zm"));
  expect(refusal(() => lightFor(tip, { state: state.replace(known, stranger) }))).toMatch(/^altered/);
  expect(refusal(() => lightFor(tip, { state: state.slice(0, -9) }))).toMatch(/^malformed: The saved state/);
  expect(refusal(() => lightFor(chainOf("m")[1], { state }))).toMatch(/^wrong-genesis/);
});

describe("sync", () => {
  /** Serves the chain that `shown.tip` ends, a change a page, without those at the heights in `shown.hidden`. */
  async function server(shown) {
    const asked = [];
    const http = (request, reply) => {
      const after = BigInt(new URL(request.url, "http://peer").searchParams.get("after"));
      const all = changesTo(shown.tip).filter(({ header }) => !shown.hidden?.includes(header.height));
      const rest = all.filter(({ header }) => header.height > after);
      const more = shown.more ?? rest.length > 1;
      const page = {
        genesis: shown.genesis,
        changes: rest.slice(0, 1),
        total: all.length,
        more,
        latest: more ? null : shown.tip,
      };
      asked.push(after);
      reply.end(stringifyJson(PeerChanges.toJSON(page)));
    };
    const { url } = await mockPeer({ http });
    return { asked, light: createLightClient({ genesisHash: genesisHash(shown.genesis), peer: { url } }) };
  }

  test("follows pages, and then asks only for what is new", async () => {
    const { light, asked } = await server({ genesis: chain[1], tip });
    const result = { block_height: 8n, time_ms: 8000n, peers: idsOf(keysOf("wxyz")) };
    expect([await light.sync(), await light.sync()]).toEqual([result, result]);
    expect(asked).toEqual([1n, 3n, 6n]);
  });

  test.each([
    ["the first change", { hidden: [3n] }, "missing-change"],
    ["the last change", { hidden: [6n] }, "missing-change"],
    ["the change in its newest block", { hidden: [6n], tip: chain[6] }, "missing-change"],
    ["the end of its list", { more: true }, "malformed"],
  ])("refuses a peer that leaves out %s", async (_, lie, reason) => {
    const { light } = await server({ genesis: chain[1], tip, ...lie });
    const before = light.save();
    await expect(light.sync()).rejects.toMatchObject({ reason });
    expect(light.save()).toBe(before);
  });

  test("keeps what it knows from a peer that is behind, and refuses one on a fork", async () => {
    const shown = { genesis: chain[1], tip };
    const { light } = await server(shown);
    await light.sync();
    shown.tip = chain[4];
    expect(await light.sync()).toMatchObject({ block_height: 6n, peers: idsOf(keysOf("wxyz")) });
    shown.tip = extend(extend(chain[5], keysOf("mn")));
    await expect(light.sync()).rejects.toMatchObject({ reason: "conflict" });
  });

  test("learns of a pair of changes that an earlier peer left out", async () => {
    const blocks = chainOf("ab ab cd cd ab ab ef ef");
    const shown = { genesis: blocks[1], tip: blocks[8], hidden: [3n, 5n] };
    const { light } = await server(shown);
    await light.sync();
    expect(refusal(() => light.verifyTransaction(proofOf(blocks[4])))).toMatch(/^conflict/);
    shown.hidden = [];
    await light.sync();
    expect(light.verifyTransaction(proofOf(blocks[4])).peers_replaced_at).toBe(5n);
  });
});

test("whatever forks it is shown, in any order, a client keeps one history and forgets no change", () => {
  const sets = ["a", "b", "ab"].map(keysOf);
  const step = fc.record({ parent: fc.nat(3), set: fc.nat(2) });
  const showing = fc.record({ block: fc.nat(), omitted: fc.nat(7) });
  const holds = (steps, showings) => {
    const blocks = [found(sets[0])];
    for (const { parent, set } of steps) {
      blocks.unshift(extend(blocks[parent % blocks.length], sets[set], { note: `${blocks.length}` }));
    }
    const light = lightFor(blocks[0]);
    for (const { block, omitted } of showings) {
      const shown = blocks[block % blocks.length];
      const before = JSON.parse(light.save()).changes;
      refusal(() => light.verifyTransaction(proofOf(shown, changesTo(shown).toSpliced(omitted, 2))));
      expect(JSON.parse(light.save()).changes).toEqual(expect.arrayContaining(before));
      // Restoring checks each change against the one before it.
      expect(lightFor(shown, { state: light.save() }).save()).toBe(light.save());
    }
  };
  const sized = (item) => fc.array(item, { minLength: 5, maxLength: 9 });
  fc.assert(fc.property(sized(step), sized(showing), holds), {
    seed: 7,
    numRuns: Number(process.env.PROOF_RUNS ?? 25),
  });
});
