import * as model from "hifumi/data-model";
import { expect, test } from "vitest";

const { fromHex, toHex, KeyPair } = model;

test("the hash of no bytes", () => {
  expect(model.hashOf(new Uint8Array())).toBe("0e5751c026e543b2e8ab2eb06099daa1d1e5df47778f7787faab45cdf12fe3a9");
});

test("the transactions' root of five leaves, of one and of none", () => {
  const leaves = [1, 2, 3, 4, 5].map((i) => toHex(new Uint8Array(32).fill(i).with(31, i | 1)));
  expect(model.transactionsRoot(leaves)).toBe("5efca16982585107510a2998bba68e9c2e94c9ede72db10577bc7f3f372f685f");
  expect(model.transactionsRoot([leaves[0]])).toBe(leaves[0]);
  expect(model.transactionsRoot([])).toBeNull();
});

test("a status in SCALE and in JSON", () => {
  const status = model.Status.decode(fromHex("10140C09027C0C14407CD9370848"));
  expect(model.Status.toJSON(status)).toEqual({
    peers: 4,
    blocks: 5,
    blocks_non_empty: 3,
    commit_time_ms: 130,
    txs_approved: 31,
    txs_rejected: 3,
    uptime: { secs: 5, nanos: 937_000_000 },
    view_changes: 2,
    queue_size: 18,
  });
  expect(toHex(model.Status.encode(status))).toBe("10140c09027c0c14407cd9370848");
});

test("the key from the seed Irohagenesis", () => {
  const pair = KeyPair.fromSeed("Irohagenesis");
  expect(pair.exposePrivateKey()).toBe("80262082B3BDE54AEBECA4146257DA0DE8D59D8E46D5FE34887DCD8072866792FCB3AD");
  expect(pair.publicKey).toBe("ed01204164BF554923ECE1FD412D241036D863A6AE430476C898248B8237D77534CFC4");
});

const chacha = "5B2523645A5D025E67C482E64A4117CDE9A1BE5F128458970491D9774596D2DD";
const bls = "037935BD3A279009F82DD4527B5295AC54D3C95E87DFE1928DE982FE9CAEE60C";

test.each([
  [
    "ed25519",
    `802620${chacha}`,
    "acbb3232c53e7a4e8192d498b77b3269b426f117aac0d7849d9d40d6dca18108138b5a2a5348ea7898a918aad5823f0bc8c84483aeb8d2bfa75aff08ce8f320c",
  ],
  [
    "secp256k1",
    `812620${chacha}`,
    "1dc8173611939edb08ee7daed5349d9b57cdc516ecdb00b20984340bcfa88bca080870c1228d6813ce1f4e0047e35bcc82a1e5cd66335a33aece184fa5b7962b",
  ],
  [
    "bls_normal",
    `892620${bls}`,
    "a2902b4196a130a847657dcad571aa065a9eb7e82aeff236f8ecd346f81de84a5b45960525345a45c7a4f93af105f2bf0cc528f98a5580676ce57952177ec01b2ad450aa030dc359e6d3126c1ee011839c4be9fbb98747349daa95be8984710e",
  ],
  [
    "bls_small",
    `8a2620${bls}`,
    "b0ff15863d4a70defd4c9a90cca5e53d1c1a9d57a4d38362302b1eb53c0bfb6e9206e416fe89523dafc6f381a8b1bb82",
  ],
])("%s from the seed babe signs deadbeef", (algorithm, privateKey, signature) => {
  const pair = KeyPair.fromSeed(fromHex("babe"), algorithm);
  expect(pair.exposePrivateKey()).toBe(privateKey);
  expect(KeyPair.fromPrivateKey(privateKey.toLowerCase()).publicKey).toBe(pair.publicKey);
  expect(toHex(pair.sign(fromHex("deadbeef")))).toBe(signature);
  expect(model.verifySignature(pair.publicKey, fromHex("deadbeef"), fromHex(signature))).toBe(true);
  expect(model.verifySignature(pair.publicKey, fromHex("deadbeee"), fromHex(signature))).toBe(false);
});
