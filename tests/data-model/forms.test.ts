import fc from "fast-check";
import * as model from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { ALICE, ALICE_HEX, KEY, KEY_HEX, thrown, transaction, viaJson } from "./fixtures.js";

const { scale, fromHex, toHex, Json, Numeric, InstructionBox, ValueError } = model;
const HASH = "ab".repeat(32);
const heights = (block_height) => ({ hash: null, block_height, status: null });
const metadata = (entries) => new Map(entries.map(([key, value]) => [key, Json.of(value)]));

test.each([
  [scale.u8, 255, "ff", "255"],
  [scale.u16, 258, "0201", "258"],
  [scale.u32, 2 ** 32 - 1, "ffffffff", "4294967295"],
  [scale.u64, 2n ** 64n - 1n, "ffffffffffffffff", "18446744073709551615"],
  [scale.u64, 2n ** 53n + 1n, "0100000000002000", "9007199254740993"],
  [scale.compactU32, 63, "fc", "63"],
  [scale.compactU32, 64, "0101", "64"],
  [scale.compactU32, 16_383, "fdff", "16383"],
  [scale.compactU32, 16_384, "02000100", "16384"],
  [scale.compactU32, 2 ** 30 - 1, "feffffff", "1073741823"],
  [scale.compactU32, 2 ** 30, "0300000040", "1073741824"],
  [scale.compactU64, 2n ** 32n, "070000000001", "4294967296"],
  [scale.bool, true, "01", "true"],
  [scale.text, "\uFEFFa", "10efbbbf61", '"\uFEFFa"'],
  [scale.text, "\u{1F600}", "10f09f9880", '"\u{1F600}"'],
  [scale.text, "a".repeat(64), `0101${"61".repeat(64)}`, `"${"a".repeat(64)}"`],
  [scale.bytes, Uint8Array.of(1, 2), "080102", "[1,2]"],
  [scale.option(scale.u8), null, "00", "null"],
  [scale.option(scale.u8), 0, "0100", "0"],
  [model.Hash, HASH, HASH, `"${HASH.toUpperCase()}"`],
  [model.Signature, Uint8Array.of(0xab), "04ab", '"AB"'],
  [model.Algorithm, "bls_small", "03", '"bls_small"'],
  [model.PublicKey, KEY, KEY_HEX, `"${KEY}"`],
  [model.AccountId, ALICE, ALICE_HEX, `"${ALICE}"`],
  [model.AssetDefinitionId, "r#g", "04670472", '"r#g"'],
  [model.NftId, "r$g", "04670472", '"r$g"'],
  [model.AssetId, `r##${ALICE}`, `${ALICE_HEX}04770472`, `"r##${ALICE}"`],
  [model.AssetId, `r#g#${ALICE}`, `${ALICE_HEX}04670472`, `"r#g#${ALICE}"`],
  [Numeric, Numeric.from("1.50"), "590208", '"1.50"'],
  [Numeric, Numeric.of(2n ** 96n - 1n, 28), `23${"ff".repeat(12)}70`, '"7.9228162514264337593543950335"'],
  [model.SocketAddr, model.SocketAddr.parse("1.2.3.4:258"), "00010203040201", '"1.2.3.4:258"'],
  [model.SocketAddr, model.SocketAddr.parse("[::1]:1"), `01${"00".repeat(14)}01000100`, '"[0:0:0:0:0:0:0:1]:1"'],
  [model.SocketAddr, model.SocketAddr.parse("h:1"), "0204680100", '"h:1"'],
  [model.Metadata, metadata([["a", { b: 1 }]]), "0404611c7b2262223a317d", '{"a":{"b":1}}'],
  [model.EventSets.Asset, 0b101, "05000000", '["Created","Added"]'],
  [model.Repeats, model.Repeats.Indefinitely, "00", '"Indefinitely"'],
  [model.Repeats, model.Repeats.Exactly(1), "0101000000", '{"Exactly":1}'],
  [model.BlockStatus, model.BlockStatus.Rejected("ConsensusBlockRejection"), "0200", '{"Rejected":null}'],
  [model.TransactionRejectionReason, { kind: "LimitCheck", value: { reason: "x" } }, "010478", '{"LimitCheck":"x"}'],
  [InstructionBox, InstructionBox.Upgrade({ executor: { wasm: Uint8Array.of(1) } }), "0b0401", '{"Upgrade":"AQ=="}'],
  [model.RegisterBox, model.RegisterBox.Peer({ object: KEY }), `00${KEY_HEX}`, `{"Peer":"${KEY}"}`],
  [model.UnregisterBox, model.UnregisterBox.Role({ object: "r" }), "050472", '{"Role":{"object":"r"}}'],
  [
    model.NewRole,
    { inner: { id: "r", permissions: [] }, grant_to: ALICE },
    `047200${ALICE_HEX}`,
    `{"id":"r","permissions":[],"grant_to":"${ALICE}"}`,
  ],
  [model.TransactionEventFilter, heights(null), "000000", '{"hash":null,"block_height":null,"status":null}'],
  [
    model.TransactionEventFilter,
    heights(1n),
    "000101010000000000000000",
    '{"hash":null,"block_height":1,"status":null}',
  ],
])("$0.name: $2 is $3", (codec, value, hex, json) => {
  expect(toHex(codec.encode(value))).toBe(hex);
  expect(codec.decode(fromHex(hex))).toEqual(value);
  expect(model.stringifyJson(codec.toJSON(value))).toBe(json);
  expect(codec.fromJSON(model.parseJson(json))).toEqual(value);
});

test("JSON loses what Iroha's loses: an inner None and unknown flags", () => {
  expect(toHex(model.TransactionEventFilter.encode(heights("none")))).toBe("00010000");
  expect(viaJson(model.TransactionEventFilter, heights("none"))).toEqual(heights(null));
  expect(model.EventSets.Peer.decode(fromHex("ffffffff"))).toBe(2 ** 32 - 1);
  expect(viaJson(model.EventSets.Peer, 2 ** 32 - 1)).toBe(0b11);
});

test("JSON may leave out options and defaults, and unknown fields are ignored", () => {
  expect(model.NewDomain.fromJSON({ id: "d", metadata: {}, more: 1 })).toEqual({
    id: "d",
    logo: null,
    metadata: new Map(),
  });
  expect(model.Parameters.fromJSON({ sumeragi: {} })).toEqual(model.DEFAULT_PARAMETERS);
  expect(model.Parameters.toJSON(model.DEFAULT_PARAMETERS)).not.toHaveProperty("custom");
  expect(model.QueryWithParams.fromJSON({ query: { FindDomains: { query: null } } })).toEqual({
    query: model.QueryBox.FindDomains({ query: null, predicate: model.EVERY_ROW, selector: model.WHOLE_ROW }),
    params: model.DEFAULT_QUERY_PARAMS,
  });
});

test("maps and sets are written in the order of UTF-8 bytes, whatever order they were built in", () => {
  const keys = ["\u{1F600}", "\uFF5E", "b", "ab", "a"];
  const decoded = model.Metadata.decode(model.Metadata.encode(metadata(keys.map((key) => [key, 0]))));
  expect([...decoded.keys()]).toEqual(keys.toReversed());
  const set = scale.sortedVec(scale.text, model.compareText);
  expect(set.decode(set.encode([...keys, "a"]))).toEqual(keys.toReversed());
});

test.each([
  [scale.u8, 256, "an integer from 0 to 255"],
  [scale.u32, 1.5, "an integer"],
  [scale.u64, 2n ** 64n, "an integer"],
  [scale.u64, 2 ** 53, "an integer"],
  [scale.u64, -1n, "an integer"],
  [scale.bool, 1, "true or false"],
  [scale.text, "\ud800", "unpaired surrogate"],
  [scale.bytes, Uint16Array.of(258), "a Uint8Array"],
  [scale.bytes, new DataView(new ArrayBuffer(1)), "a Uint8Array"],
  [scale.vec(scale.u8), new Array(2), "found nothing (at [0])"],
  [scale.vec(scale.u8, 1), [1, 2], "at most 1 items"],
  [scale.array(scale.u8, 2), undefined, "an array"],
  [model.Role, { id: "r" }, "an array, found nothing (at permissions)"],
  [model.Metadata, { a: Json.of(1) }, "a Map"],
  [model.Metadata, new Set(["a"]), "a Map"],
  [model.Metadata, new Map([["a", 1]]), "as made by Json.of"],
  [model.Asset, { id: `r##${ALICE}`, value: 1 }, "as made by Numeric.from"],
  [model.Action, undefined, "found nothing"],
  [model.Repeats, { kind: "Often" }, "(Indefinitely, Exactly)"],
  [model.SignedTransaction, { ...transaction(), bytes: undefined }, "from signTransaction"],
])("$0.name does not write $1", (codec, value, message) => {
  expect(thrown(() => codec.encode(value))).toMatchObject({
    name: "ValueError",
    message: expect.stringContaining(message),
  });
});

test("an error names its place, and a map's key stays text there", () => {
  const domain = { Register: { Domain: { id: "d", metadata: { "a\nb": 1 } } } };
  const error = thrown(() => scale.vec(InstructionBox).fromJSON([domain]));
  expect(error).toBeInstanceOf(ValueError);
  expect(error.path).toEqual([0, "Register", "Domain", "metadata", "a\nb"]);
  expect(error.message).toBe('White space not allowed in `Name` constructs (at [0].Register.Domain.metadata["a\\nb"])');
  expect(thrown(() => InstructionBox.decode(fromHex("0c09"))).message).toBe(
    "Could not decode `Level`, variant doesn't exist (at InstructionBox::Log.0 > Log::level)",
  );
});

describe("properties", () => {
  const check = (arbitrary, body) => fc.assert(fc.property(arbitrary, body), { seed: 1, numRuns: 300 });
  const anyText = fc.string({ unit: "binary", maxLength: 80 });

  test("a compact integer takes the fewest bytes, and reads back", () => {
    const numbers = fc.tuple(fc.nat(127), fc.bigInt(-2n, 2n)).map(([bits, offset]) => 2n ** BigInt(bits) + offset);
    check(
      numbers.filter((value) => value >= 0n),
      (value) => {
        const bytes = scale.compactU128.encode(value);
        const bits = value.toString(2).length;
        expect(bytes).toHaveLength(bits <= 6 ? 1 : bits <= 14 ? 2 : bits <= 30 ? 4 : 1 + Math.ceil(bits / 8));
        expect(scale.compactU128.decode(bytes)).toBe(value);
      },
    );
  });

  test("a u64 is what a DataView writes", () => {
    check(fc.bigInt(0n, 2n ** 64n - 1n), (value) => {
      const bytes = scale.u64.encode(value);
      expect(new DataView(bytes.buffer).getBigUint64(0, true)).toBe(value);
      expect([scale.u64.decode(bytes), viaJson(scale.u64, value)]).toEqual([value, value]);
    });
  });

  test("any text reads back", () => {
    check(anyText, (text) => {
      expect([scale.text.decode(scale.text.encode(text)), viaJson(scale.text, text)]).toEqual([text, text]);
    });
  });

  test("text is ordered as its bytes are", () => {
    check(fc.tuple(anyText, anyText, anyText), ([shared, a, b]) => {
      const expected = Buffer.compare(Buffer.from(shared + a), Buffer.from(shared + b));
      expect(Math.sign(model.compareText(shared + a, shared + b))).toBe(expected);
    });
  });
});
