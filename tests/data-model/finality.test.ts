import * as model from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { alice, LOG } from "./fixtures.js";

const { concatBytes, digest, merkleRoot, toHex } = model;
const [A, B, C] = [1, 2, 3].map((byte) => Uint8Array.of(byte));

describe("Merkle roots", () => {
  const tagged = (tag, ...parts) => digest(concatBytes([Uint8Array.of(tag), ...parts]));

  test("a leaf is tagged by its tree, a node by zero, and an unpaired node moves up", () => {
    const [a, b, c] = [A, B, C].map((item) => tagged(1, item));
    expect(merkleRoot("receipts", [])).toBe(model.hashOf(new Uint8Array()));
    expect(merkleRoot("receipts", [A, B, C])).toBe(toHex(tagged(0, tagged(0, a, b), c)));
    for (const size of [0, 1023, 1024, 70_000, 1]) {
      const item = new Uint8Array(size).fill(7);
      expect(merkleRoot("diff", [item])).toBe(toHex(tagged(2, item)));
    }
  });

  test("no other list has the same root", () => {
    const node = concatBytes([tagged(1, A), tagged(1, B)]);
    const lists = [[], [A], [A, B], [B, A], [node], [A, B, C], [A, B, C, C], [concatBytes([A, B])]];
    expect(new Set(lists.map((list) => merkleRoot("receipts", list))).size).toBe(lists.length);
  });

  test("a commitment binds the order and the results that Iroha's header does not", () => {
    const hashes = [A, B].map(model.hashOf);
    expect(model.transactionsRoot(hashes.toReversed())).toBe(model.transactionsRoot(hashes));
    const commit = (order, rejection) => {
      const receipt = model.Receipt.encode({
        subject: model.ReceiptSubject.Transaction(hashes[0]),
        rejection,
        events: [],
      });
      const same = {
        protocol: 1,
        header_hash: hashes[0],
        previous: null,
        receipt_count: 1,
        diff_count: 1,
        diff_root: hashes[0],
        next_peers_hash: hashes[0],
      };
      const bound = { body_hash: model.bodyHash(A, order), receipts_root: merkleRoot("receipts", [receipt]) };
      return model.commitmentHash({ ...same, ...bound });
    };
    const rejection = model.TransactionRejectionReason.LimitCheck({ reason: "" });
    expect(new Set([commit(hashes, null), commit(hashes.toReversed(), null), commit(hashes, rejection)]).size).toBe(3);
  });
});

test("a quorum is more than two thirds", () => {
  expect([1, 2, 3, 4, 5, 6, 7, 10].map(model.quorumOf)).toEqual([1, 2, 3, 3, 4, 5, 5, 7]);
});

describe("certificates", () => {
  const pairs = [0, 1, 2, 3, 4].map((i) => model.KeyPair.fromSeed(`peer${i}`));
  const peers = pairs.slice(0, 4).map(({ publicKey }) => publicKey);
  const ballot = { height: 5n, kind: "Precommit", commitment: model.hashOf(A) };
  const network = model.genesisHash({ chain: "c", commitment: model.hashOf(A) });
  const vote = (voter, { genesis = network, signer = voter, ...other } = {}) => ({
    voter,
    signature: pairs[signer].sign(model.ballotMessage(genesis, { ...ballot, round: 2, ...other })),
  });
  const verify = (votes, set = peers) => model.verifyCertificate(network, set, ballot, { round: 2, votes });

  test("a quorum or more passes", () => {
    expect([verify([0, 1, 3].map((i) => vote(i))), verify([0, 1, 2, 3].map((i) => vote(i)))]).toEqual([true, true]);
  });

  test.each([
    ["is missing", []],
    ["repeats the second", [vote(2)]],
    ["is out of order", [vote(1)]],
    ["is from outside the set", [vote(4)]],
    ["is signed by another peer", [vote(3, { signer: 2 })]],
    ["is for another chain", [vote(3, { genesis: model.genesisHash({ chain: "d", commitment: model.hashOf(A) }) })]],
    ["is for another genesis", [vote(3, { genesis: model.genesisHash({ chain: "c", commitment: network }) })]],
    ["is for another height", [vote(3, { height: 6n })]],
    ["is for another round", [vote(3, { round: 1 })]],
    ["is a prevote", [vote(3, { kind: "Prevote" })]],
    ["is for no block", [vote(3, { commitment: null })]],
    ["is followed by a false one", [vote(3), vote(4)]],
  ])("one whose third vote %s fails", (_, rest) => expect(verify([vote(0), vote(2), ...rest])).toBe(false));

  test("no peers certify nothing", () => expect(verify([], [])).toBe(false));

  test("more votes than there can be peers are not decoded", () => {
    const bytes = concatBytes([new Uint8Array(4), model.scale.compactU32.encode(1025), new Uint8Array(5 * 1025)]);
    expect(() => model.Certificate.decode(bytes)).toThrow("at most 1024");
  });
});

test("a signed genesis passes a client's checks, and leaves out empty groups", () => {
  const genesis = {
    chain: "c",
    parameters: model.DEFAULT_PARAMETERS,
    instructions: [LOG],
    topology: [alice.publicKey],
  };
  const { payload, signatures } = model.SignedBlock.decode(
    model.SignedBlock.encode(model.signGenesis(genesis, alice, 10n)),
  );
  const summary = payload.transactions.map(({ payload }) => [
    payload.creation_time_ms,
    payload.instructions.value[0].kind,
  ]);
  expect(summary).toEqual([
    [6n, "Upgrade"],
    [7n, "SetParameter"],
    [8n, "Log"],
    [9n, "Register"],
  ]);
  expect(model.verifySignature(alice.publicKey, model.fromHex(model.blockHash(payload.header)), signatures[0][1])).toBe(
    true,
  );
  expect(WebAssembly.validate(model.BUILTIN_EXECUTOR)).toBe(true);
});
