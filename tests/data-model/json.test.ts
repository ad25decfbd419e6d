import fc from "fast-check";
import { Json, parseJson, stringifyJson, ValueError } from "hifumi/data-model";
import { expect, test } from "vitest";

test.each([
  [' { "b" : 1 , "a" : [ ] } ', '{"a":[],"b":1}'],
  ['{"a":1,"a":2}', '{"a":2}'],
  ['{"9":0,"10":0,"\u{1F600}":0,"\uFF5E":0}', '{"10":0,"9":0,"\uFF5E":0,"\u{1F600}":0}'],
  ['{"__proto__":{"a":1},"toJSON":2}', '{"__proto__":{"a":1},"toJSON":2}'],
  ['"\\u0041\\/\\u001F\\ud83d\\uDE00\u007f"', '"A/\\u001f\u{1F600}\u007f"'],
  ["[18446744073709551615,-9223372036854775808]", "[18446744073709551615,-9223372036854775808]"],
  ["[18446744073709551616,-9223372036854775809]", "[1.8446744073709552e19,-9.223372036854776e18]"],
  ["[1.0,1e0,1.50,-0,0e999,1e-999]", "[1.0,1.0,1.5,-0.0,0.0,0.0]"],
  ["[1e15,1e16,1.5e16,1e-5,1.2e-5,1e-6]", "[1000000000000000.0,1e16,1.5e16,0.00001,0.000012,1e-6]"],
  ["[1.7976931348623157e308,0.01e310]", "[1.7976931348623157e308,1e308]"],
])("read from JSON, %s is stored as %s", (text, stored) => {
  expect(Json.fromJSON(parseJson(text)).text).toBe(stored);
  expect(Json.decode(Json.encode(Json.fromText(text))).text).toBe(text);
});

test.each([
  ["", "line 1, column 1: expected a value"],
  ['{\n  "a": 1,\n}', "line 3, column 1: expected a key"],
  ["[1 2]", "column 4: expected `,` or `]`"],
  ['{"a" 1}', "expected `:`"],
  ["1 1", "unexpected text"],
  ["\uFEFF1", "expected a value"],
  ["tru", "expected a value"],
  ...["-", "1.", "1e", "1e+"].map((text) => [text, "expected a digit"]),
  ...["1.8e308", `1${"0".repeat(309)}`].map((text) => [text, "out of range"]),
  ['"a', "does not end"],
  ['"a\tb"', "control character"],
  ...['"\\x"', '"\\u12"', '"\\u00g0"', '"\\'].map((text) => [text, "invalid escape"]),
  ...['"\\ud800"', '"\\udc00"', '"\\ud800a"', '"\\ud800\\n"', '"\ud800"'].map((text) => [text, "unpaired surrogate"]),
  ["[".repeat(1_000_000), "nested more than"],
])("%j is refused: %s", (text, message) => {
  expect(() => parseJson(text)).toThrow(message);
  expect(() => Json.fromText(text)).toThrow(message);
});

test("JavaScript values", () => {
  const value = { big: 2n ** 60n, map: new Map([["k", 0.5]]), date: new Date(0), absent: undefined };
  expect(Json.of(value).text).toBe('{"big":1152921504606846976,"date":"1970-01-01T00:00:00.000Z","map":{"k":0.5}}');
  expect(Json.fromText("[9007199254740993,1.0]").value).toEqual([9007199254740993n, 1]);
  expect(JSON.stringify(Json.fromText("[9007199254740993]"))).toBe('["9007199254740993"]');
  expect(Json.fromText("1").equals(Json.fromText("1.0"))).toBe(false);
});

const cycle = [];
cycle.push(cycle);

test.each([
  [undefined],
  [Number.NaN],
  [2n ** 64n],
  [[undefined]],
  [new Set([1])],
  [new Map([[{}, 1]])],
  [() => 1],
  [cycle],
  ["\ud800"],
])("what JSON cannot hold is refused, not dropped (%#)", (value) => expect(() => Json.of(value)).toThrow(ValueError));

test("any value reads back, and is indented as JSON.stringify does it", () => {
  const property = fc.property(fc.jsonValue({ stringUnit: "binary" }), (any) => {
    const value = JSON.parse(JSON.stringify(any));
    expect(Json.of(value).value).toEqual(value);
    const withoutFloats = JSON.stringify(value, (_, item) => (typeof item === "number" ? 1 : item), 2);
    expect(stringifyJson(parseJson(withoutFloats), { indent: 2 })).toBe(withoutFloats);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
