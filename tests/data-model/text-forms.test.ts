import * as model from "hifumi/data-model";
import { describe, expect, test } from "vitest";
import { ALICE, KEY } from "./fixtures.js";

const { Name, IpfsPath, AccountId, AssetDefinitionId, AssetId, NftId, SocketAddr, Peer, decodeTextFile } = model;

test.each([
  [Name, "\uFEFF"],
  [Name, "\u0000/\u200b"],
  [Name, "é".repeat(model.MAX_NAME_BYTES / 2)],
  [IpfsPath, "Qm"],
  [IpfsPath, "é"],
  [IpfsPath, "/ipld/ab/é/cd"],
  [IpfsPath, "/ipns/"],
  [IpfsPath, "/ipns/k/ab"],
  [AccountId, `${KEY.toUpperCase()}@w`, ALICE],
  [AccountId, ALICE.toLowerCase(), ALICE],
  [AssetId, `r#w#${ALICE}`, `r##${ALICE}`],
  [AssetId, `r#W#${ALICE}`],
  [model.Hash, "AB".repeat(32), "ab".repeat(32)],
])("$0.name reads $1", (codec, text, canonical = text) => {
  expect(codec.parse(text)).toBe(canonical);
  expect(codec.decode(codec.encode(text))).toBe(canonical);
});

test.each([
  ...[..."\t\n\v\f\r \u0085\u00a0\u1680\u2000\u200a\u2028\u2029\u202f\u205f\u3000"].map((c) => [
    Name,
    `a${c}`,
    "White",
  ]),
  ...[..."@#$"].map((mark) => [Name, `a${mark}`, "reserved"]),
  [Name, "é".repeat(model.MAX_NAME_BYTES / 2).concat("a"), "at most 65536 bytes"],
  [Name, "a\ud800", "surrogate"],
  [IpfsPath, "ab\ud800", "surrogate"],
  [IpfsPath, "/", "at least one content id"],
  [IpfsPath, "//ab", "Unexpected root type"],
  ...["a", "ab/", "ab//cd", "/ipfs/", "/ipfs/ab/c", "/ipns/k/c"].map((path) => [IpfsPath, path, "too short"]),
  [AccountId, "alice@w", "must start with one of ed0120"],
  [AccountId, KEY, "`public_key@domain`"],
  [AccountId, `${KEY}@`, "Empty"],
  [AccountId, `${ALICE}@w`, "reserved"],
  [AccountId, `${KEY}00@w`, "64 hex digits"],
  [AssetDefinitionId, "r", "`name#domain`"],
  [AssetDefinitionId, "r#g#h", "reserved"],
  [NftId, "r#g", "`name$domain`"],
  [AssetId, `r#${ALICE}`, "`name#domain#public_key@domain`"],
  [AssetId, `##${ALICE}`, "Empty"],
  [model.Hash, "ab", "64 hex digits"],
])("$0.name neither reads nor writes $1", (codec, text, message) => {
  expect(() => codec.parse(text)).toThrow(message);
  expect(() => codec.encode(text)).toThrow(model.ValueError);
});

test("ids come apart and go together", () => {
  expect(model.splitAccountId(ALICE)).toEqual({ signatory: KEY, domain: "w" });
  expect(model.splitAssetId(`r##${ALICE}`)).toEqual({ definition: "r#w", account: ALICE });
  expect([model.assetId("r#w", ALICE), model.assetId("r#g", ALICE)]).toEqual([`r##${ALICE}`, `r#g#${ALICE}`]);
  expect([ALICE, "r#g", "n$h"].map(model.domainOf)).toEqual(["w", "g", "h"]);
});

test("accounts are ordered by domain, then algorithm, then key, which is not the order of their text", () => {
  const ordered = ["ed0120FF@a", "e70121AA@a", "e70121AB@a", "ea0130AA@a", "ed0120AA@ab"];
  expect(ordered.toReversed().sort(model.compareAccountIds)).toEqual(ordered);
});

describe("addresses", () => {
  test.each([
    ["127.0.0.1:0", "Ipv4", "127.0.0.1:0"],
    ["256.0.0.1:1", "Host", "256.0.0.1:1"],
    ["peer-0.example:65535", "Host", "peer-0.example:65535"],
    ["[::]:1", "Ipv6", "[0:0:0:0:0:0:0:0]:1"],
    ["[2001:0DB8::A]:1", "Ipv6", "[2001:db8:0:0:0:0:0:a]:1"],
  ])("%s is a %s", (text, kind, printed) => {
    expect(SocketAddr.parse(text).kind).toBe(kind);
    expect(Peer.format(Peer.parse(`${KEY}@${text}`))).toBe(`${KEY}@${printed}`);
  });

  test.each(["", "host", ":1", "h:65536", "h:-1", "a b:1", "http://h:1", "::1:1", "[1::2::3]:1", "[1:2]:1", "[g::]:1"])(
    "%j is refused",
    (text) => expect(() => SocketAddr.parse(text)).toThrow(/Expected an (IPv6 )?address/),
  );

  test("a socket takes an IPv6 host without brackets", () => {
    expect(model.hostAndPort(SocketAddr.parse("[::1]:8"))).toEqual({ host: "0:0:0:0:0:0:0:1", port: 8 });
  });
});

describe("text files", () => {
  const clean = 'a = "é\u{1F600}"\nb\n';
  const utf16 = (text) => Buffer.from(text, "utf16le");

  test.each([
    ["UTF-8", Buffer.from(clean)],
    ["a byte-order mark", Buffer.from(`\uFEFF${clean}`)],
    ["two marks", Buffer.from(`\uFEFF\uFEFF${clean}`)],
    ...["\r\n", "\r", "\r\r\n"].map((end) => [JSON.stringify(end), Buffer.from(clean.replaceAll("\n", end))]),
    ["UTF-16LE", utf16(`\uFEFF${clean}`)],
    ["UTF-16BE", utf16(`\uFEFF${clean}`).swap16()],
    ["UTF-16LE without a mark", utf16(clean)],
    ["UTF-16BE without a mark", utf16(clean).swap16()],
  ])("%s", (_, bytes) => expect(decodeTextFile(bytes)).toBe(clean));

  test.each(["", "a", "ab"])("the short file %j", (text) => expect(decodeTextFile(Buffer.from(text))).toBe(text));

  test.each([
    ["Line 2 is not valid UTF-8", Buffer.from("a\ncafé\n", "latin1")],
    ["Line 1 is not valid UTF-16LE", utf16("\uFEFFab").subarray(0, 5)],
    ["UTF-32", Buffer.from("fffe000061000000", "hex")],
    ["UTF-32", Buffer.from("0000feff00000061", "hex")],
  ])("%s", (message, bytes) => expect(() => decodeTextFile(bytes)).toThrow(message));
});
