import { AccountId, AssetId, DecodeError, KeyPair, splitAssetId } from "hifumi/data-model";
import { expect, test } from "vitest";

const { publicKey } = KeyPair.fromSeed("remembered");

test.each([
  [AccountId, `${publicKey}@garden`],
  [AssetId, `rose##${publicKey}@garden`],
])("an id that was read before still has its key checked by each reader", (codec, id) => {
  const bytes = codec.encode(id);
  expect([1, 2, 3].map(() => codec.decode(bytes))).toEqual([id, id, id]);
  expect(() => codec.decode(bytes, { crypto: { key: () => false } })).toThrow(DecodeError);
  expect(() => codec.decode(bytes.subarray(0, -1))).toThrow("Not enough data");
  expect(codec.encode(id)).toEqual(bytes);
});

test("one account's assets, which share a place in the memory, are told apart", () => {
  const definitions = ["rose#garden", "rose#harbour", "roses#garden", "rose#garden"];
  const read = definitions.map((definition) => AssetId.decode(AssetId.encode(`${definition}#${publicKey}@garden`)));
  expect(read.map((id) => splitAssetId(id).definition)).toEqual(definitions);
});

test("a bad name that was read on trust is not let through later", () => {
  const bytes = AccountId.encode(`${publicKey}@a_b`).with(2, " ".charCodeAt(0));
  AccountId.decode(bytes, { trusted: true });
  expect(AccountId.decode(bytes, { trusted: true })).toBe(`${publicKey}@a b`);
  expect(() => AccountId.decode(bytes)).toThrow("White space not allowed");
});
