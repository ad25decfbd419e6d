import * as model from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { fixtureBytes, fixtureText } from "./fixtures.js";

const { fromHex, toHex, parseJson, stringifyJson, KeyPair } = model;
const vectors = parseJson(fixtureText("vectors.json"));
const keyPairs = Object.values(vectors.keys).map(({ private_key }) => KeyPair.fromPrivateKey(private_key));
const keyPairOf = (account) => keyPairs.find(({ publicKey }) => account.startsWith(publicKey));

function expectBothForms(codec, scale, json) {
  const value = codec.decode(fromHex(scale));
  expect(toHex(codec.encode(value))).toBe(scale);
  expect(stringifyJson(codec.toJSON(value))).toBe(stringifyJson(json));
  expect(toHex(codec.encode(codec.fromJSON(json)))).toBe(scale);
  return value;
}

test("the schema equals Iroha's, in the same order", () => {
  const theirs = JSON.parse(fixtureText("schema.json"));
  expect(model.wireSchema()).toEqual(theirs);
  expect(JSON.stringify(model.wireSchema())).toBe(JSON.stringify(theirs));
});

test.each(Object.values(vectors.keys))("the key from the seed $seed", ({ seed, algorithm, ...expected }) => {
  const pair = KeyPair.fromSeed(seed, algorithm);
  expect({ public_key: pair.publicKey, private_key: pair.exposePrivateKey() }).toEqual(expected);
});

describe("vectors", () => {
  test("none is missing", () => {
    expect([vectors.transactions.length, vectors.queries.length, vectors.subscriptions.length]).toEqual([56, 22, 3]);
  });

  test.each(vectors.transactions)("transaction: $what", ({ scale, json, hash }) => {
    const { payload, ...decoded } = expectBothForms(model.SignedTransaction, scale, json);
    expect(decoded.hash).toBe(hash);
    expect(toHex(model.signTransaction(payload, keyPairOf(payload.authority)).bytes)).toBe(scale);
  });

  test.each(vectors.queries)("query: $what", ({ scale, json }) => {
    const { payload, signature } = expectBothForms(model.SignedQuery, scale, json);
    expect(keyPairOf(payload.authority).sign(model.queryMessage(payload))).toEqual(signature);
  });

  test.each(vectors.subscriptions)("subscription: $what", ({ scale, json }) => {
    expectBothForms(model.EventSubscriptionRequest, scale, json);
  });
});

describe("samples", () => {
  test.each([
    ["account", model.NewAccount],
    ["domain", model.NewDomain],
    ["trigger", model.Trigger],
  ])("%s", (name, codec) => {
    expectBothForms(codec, toHex(fixtureBytes(`samples/${name}.bin`)), parseJson(fixtureText(`samples/${name}.json`)));
  });

  test("genesis.json reads and prints back unchanged", () => {
    const json = parseJson(fixtureText("samples/genesis.json"));
    const codec = model.RawGenesisTransaction;
    const again = codec.decode(codec.encode(codec.fromJSON(json)));
    expect(stringifyJson(codec.toJSON(again))).toBe(stringifyJson(json));
  });
});
