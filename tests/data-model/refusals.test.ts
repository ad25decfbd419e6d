import * as model from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import * as fixtures from "./fixtures.js";

const { ALICE, ALICE_HEX, ANY_DATA, LOG, block, nestedInstruction, thrown, transaction, trigger, viaJson } = fixtures;
const { scale, fromHex, toHex, InstructionBox, Json, SignedBlock, SignedTransaction, MAX_NESTING } = model;

const textHex = (text) => toHex(scale.text.encode(text));
const refusal = (name, reason) => ({ name, reason: expect.stringContaining(reason) });
const UPGRADE = InstructionBox.Upgrade({ executor: { wasm: model.BUILTIN_EXECUTOR } });
const FIND_PARAMETERS = model.QueryRequest.Singular(model.SingularQueryBox.FindParameters(null));

test.each([
  [scale.u8, "0000", "Input buffer has still data left after decoding!"],
  [scale.u32, "000000", "Not enough data"],
  [scale.bool, "02", "Invalid boolean"],
  [scale.option(scale.u8), "0200", "decoding Option"],
  [scale.compactU32, "0100", "shortest form"],
  [scale.compactU32, "feff0000", "shortest form"],
  [scale.compactU32, "03ffffff3f", "shortest form"],
  [scale.compactU64, "07ffffffff00", "shortest form"],
  [scale.compactU32, "070000000001", "does not fit 32 bits"],
  [scale.text, "04ff", "Invalid utf8"],
  [scale.text, "08c080", "Invalid utf8"],
  [scale.text, "0ceda080", "Invalid utf8"],
  [scale.vec(scale.u8), "03ffffffff", "Not enough data"],
  [scale.vec(scale.u8, 1), "080000", "at most 1 items"],
  [scale.nonZero(scale.u32), "00000000", "cannot create non-zero number from 0"],
  [model.Repeats, "02", "variant doesn't exist"],
  [model.Hash, "02".repeat(32), "expect least significant bit of hash to be 1"],
  [model.PublicKey, `008002${"00".repeat(31)}`, "Failed to construct public key from digest function and payload"],
  [model.PublicKey, `007c${"11".repeat(31)}`, model.NOT_A_KEY],
  [model.PublicKey, `018405${"11".repeat(32)}`, model.NOT_A_KEY],
  [model.PublicKey, "0400", "variant doesn't exist"],
  [model.Numeric, `27${"00".repeat(12)}0100`, "error decoding numeric: mantissa too large"],
  [model.Numeric, "0074", "error decoding numeric: scale too large"],
  [model.Name, "00", "Empty `Name`"],
  [model.Name, textHex("a b"), "White space not allowed in `Name` constructs"],
  [model.Name, textHex("a@b"), "The `@` character is reserved for"],
  [model.IpfsPath, "00", "Expected root type, but nothing found"],
  [model.IpfsPath, textHex("/ipld"), "Expected at least one content id"],
  [model.IpfsPath, textHex("/ipfsx/ab"), "Unexpected root type"],
  [model.IpfsPath, textHex("/ipfs/a"), "IPFS cid is too short"],
  [model.Metadata, "080462043004610430", "ascending"],
  [model.Metadata, "080461043004610430", "unique"],
  [model.Role, "0472080461043004610430", "unique"],
  [model.Schedule, `${"00".repeat(8)}01${"00".repeat(8)}`, "at least 1 ms"],
  [model.Action, `000000${ALICE_HEX}04000000`, "TriggerCompleted cannot be used as filter for triggering actions"],
  [SignedTransaction, "02", "Input version 2 is unsupported"],
  [SignedTransaction, "", "Not enough data"],
])("$0.name refuses $1: $2", (codec, hex, reason) => {
  expect(thrown(() => codec.decode(fromHex(hex)))).toMatchObject(refusal("DecodeError", reason));
});

test("only a Uint8Array is decoded", () => {
  expect(() => scale.u32.decode(new ArrayBuffer(4))).toThrow("as a Uint8Array");
  expect(scale.u16.decode(Buffer.from([9, 1, 0]).subarray(1))).toBe(1);
});

test.each(["", "{", "{'a':1}", "[1,]", "01", "1e999", "NaN", '"\\ud800"', `${"[".repeat(129)}${"]".repeat(129)}`])(
  "invalid JSON cannot be committed, unlike in Iroha: %j",
  (text) => {
    const custom = fromHex(`0d${textHex(text)}`);
    expect(thrown(() => InstructionBox.decode(custom))).toMatchObject(refusal("DecodeError", "Invalid JSON"));
  },
);

describe("signed messages", () => {
  const forged = { ...transaction(), payload: fixtures.payload([LOG], { chain: "other" }) };

  test("a transaction without instructions", () => {
    const empty = fromHex(toHex(transaction().bytes).replace(/00040c0200000000$/, "0000000000"));
    const crypto = { key: () => true, signature: () => true };
    expect(() => SignedTransaction.decode(empty, { crypto })).toThrow("Transaction is empty");
    expect(() => transaction([])).toThrow("Transaction is empty");
  });

  test("a transaction with another's signature, in SCALE and in JSON", () => {
    const sealed = model.sealTransaction(forged);
    expect(() => SignedTransaction.decode(sealed.bytes)).toThrow("Transaction signature is invalid");
    expect(() => viaJson(SignedTransaction, sealed)).toThrow("Transaction signature is invalid");
    expect(SignedTransaction.decode(sealed.bytes, { trusted: true }).hash).toBe(model.hashOf(sealed.bytes));
  });

  test("a query with another's signature, in SCALE and in JSON", () => {
    const query = { signature: forged.signature, payload: { authority: ALICE, request: FIND_PARAMETERS } };
    const reason = "Query request signature is not valid";
    expect(() => model.SignedQuery.decode(model.SignedQuery.encode(query))).toThrow(reason);
    expect(() => viaJson(model.SignedQuery, query)).toThrow(reason);
    expect(model.SignedQuery.decode(fixtures.signedQuery(FIND_PARAMETERS)).payload).toEqual(query.payload);
  });
});

describe("blocks", () => {
  const genesis = (transactions, fields) => block(transactions, { header: { height: 1n }, ...fields });
  const [upgrade, log] = [transaction([UPGRADE]), transaction()];
  const wasm = transaction([], { instructions: model.Executable.Wasm(Uint8Array.of(0)) });
  const signature = [0n, new Uint8Array(64)];
  const errors = new Map([[0n, model.TransactionRejectionReason.LimitCheck({ reason: "x" })]]);

  test.each([
    ["Transactions' hash incorrect", block([log], { header: { transactions_hash: upgrade.hash } })],
    ["Transactions' hash incorrect", block([], { header: { transactions_hash: log.hash } })],
    ["Transaction creation time is ahead of block creation time", block([log], { header: { creation_time_ms: 1n } })],
    ["Block missing signatures", block([log], { signatures: [] })],
    ["Duplicate signature in block", block([log], { signatures: [signature, signature] })],
    ["Genesis transaction must not contain errors", genesis([upgrade], { errors })],
    ["Genesis transaction must contain instructions", genesis([upgrade, wasm])],
    ["Genesis block must contain at least one transaction", genesis([])],
    ["Genesis block must have 1 to 5 transactions", genesis([upgrade, log, log, log, log, log])],
    ["First transaction must contain single `Upgrade` instruction to set executor", genesis([log])],
    ["First transaction must contain single `Upgrade`", genesis([transaction([UPGRADE, LOG])])],
  ])("%s", (reason, value) => {
    expect(thrown(() => SignedBlock.decode(SignedBlock.encode(value)))).toMatchObject(refusal("DecodeError", reason));
    expect(thrown(() => viaJson(SignedBlock, value))).toMatchObject(refusal("ValueError", reason));
  });

  test.each([block([]), block([log], { errors }), genesis([upgrade, log, log, log, log], { signatures: [] })])(
    "a valid one passes (%#)",
    (value) => {
      expect(SignedBlock.decode(SignedBlock.encode(value))).toEqual(value);
      expect(viaJson(SignedBlock, value)).toEqual(value);
    },
  );
});

describe("nesting", () => {
  const TOO_DEEP = "Nested more than 64 levels deep";
  const query = (predicate) => model.QueryBox.FindDomains({ query: null, predicate, selector: [] });
  const repeat = (count, wrap, start) => Array.from({ length: count }).reduce(wrap, start);
  const negated = (count) => query(repeat(count, (value) => ({ kind: "Not", value }), model.EVERY_ROW));

  test("a predicate is bounded in every form, unlike in Iroha", () => {
    const deepest = negated(MAX_NESTING);
    expect(model.QueryBox.decode(model.QueryBox.encode(deepest))).toEqual(deepest);
    expect(viaJson(model.QueryBox, deepest)).toEqual(deepest);
    for (const depth of [MAX_NESTING + 1, 100_000]) {
      const json = { FindDomains: { query: null, predicate: repeat(depth, (Not) => ({ Not }), { And: [] }) } };
      expect(() => model.QueryBox.decode(fromHex(`00${"01".repeat(depth)}020000`))).toThrow(TOO_DEEP);
      expect(() => model.QueryBox.fromJSON(json)).toThrow(TOO_DEEP);
      expect(() => model.QueryBox.encode(negated(depth))).toThrow(TOO_DEEP);
      expect(() => model.QueryBox.toJSON(negated(depth))).toThrow(TOO_DEEP);
    }
  });

  const deepJson = Json.fromText(`${"[".repeat(model.MAX_JSON_DEPTH)}${"]".repeat(model.MAX_JSON_DEPTH)}`);
  const deepest = nestedInstruction(MAX_NESTING, InstructionBox.Custom({ payload: deepJson }));
  const value = transaction([deepest]);
  const reason = model.TransactionRejectionReason.InstructionExecution({ instruction: deepest, reason: "x" });
  const status = { hash: value.hash, block_height: 2n, status: model.TransactionStatus.Rejected(reason) };
  const event = model.EventBox.Pipeline(model.PipelineEventBox.Transaction(status));
  const reply = (kind, row) => {
    const batch = { tuple: [{ kind, value: [row] }] };
    return model.QueryResponse.Iterable({ batch, remaining_items: 0n, continue_cursor: null });
  };
  const rejected = block([value], { errors: new Map([[0n, reason]]) });

  test.each([
    [SignedTransaction, value],
    [SignedBlock, rejected],
    [model.EventBox, event],
    [model.Receipt, { subject: model.ReceiptSubject.Transaction(value.hash), rejection: reason, events: [event] }],
    [model.QueryResponse, reply("Block", rejected)],
    [model.QueryResponse, reply("CommittedTransaction", { block_hash: value.hash, value, error: reason })],
    [model.QueryResponse, reply("Trigger", deepest.value.value.object)],
  ])("the deepest instruction can be read inside a $0.name", (codec, holder) => {
    const bytes = toHex(codec.encode(holder));
    expect(toHex(codec.encode(codec.decode(fromHex(bytes))))).toBe(bytes);
    expect(toHex(codec.encode(viaJson(codec, holder)))).toBe(bytes);
  });

  test("a transaction, a multisig proposal and a genesis file all stop at the same depth", () => {
    const readers = [
      (instructions) => model.Executable.fromJSON({ Instructions: instructions }),
      (instructions) => model.MultisigInstructionBox.fromJSON({ Propose: { account: ALICE, instructions } }),
      (instructions) => model.RawGenesisTransaction.fromJSON({ chain: "c", instructions, topology: [] }),
    ];
    for (const read of readers) {
      expect(() => read([InstructionBox.toJSON(nestedInstruction(MAX_NESTING + 1))])).toThrow(TOO_DEEP);
      expect(() => read([InstructionBox.toJSON(deepest)])).not.toThrow();
    }
  });

  test("maxItems counts the items of all lists, and nested values that are in none", () => {
    const bytes = model.Trigger.encode(trigger([LOG, nestedInstruction(2), LOG], ANY_DATA));
    expect(() => model.Trigger.decode(bytes, { maxItems: 3 })).toThrow("More than 3 list and map items");
    expect(() => model.QueryBox.decode(model.QueryBox.encode(negated(4)), { maxItems: 3 })).toThrow("3 nested values");
    expect(model.QueryBox.decode(model.QueryBox.encode(negated(3)), { maxItems: 3 })).toEqual(negated(3));
  });
});
