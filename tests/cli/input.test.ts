import fc from "fast-check";
import { parseJson } from "hifumi/data-model";
import JSON5 from "json5";
import { expect, test } from "vitest";
import { parseJson5 } from "../../cli/io/json5.js";
import { formatDuration, parseDuration } from "../../cli/time.js";
import { alice } from "../client/mock-peer.js";
import { withPrefix } from "./run.js";

const { attempt, text, fails } = withPrefix(() => "-o");
const SET = "domain meta set --id d --key k";
const mint = (amount) => `[{Mint: {Asset: {object: ${amount}, destination: "rose##${alice}"}}}]`;

test.each([
  ["{a: 1, 'b': [2,], /* c */ \\u0063: null, // d\n}", '{"a":1,"b":[2],"c":null}'],
  ["[0xFFFFFFFFFFFFFFFF, 9007199254740993, -0x1e, +7]", "[18446744073709551615,9007199254740993,-30,7]"],
  ["[0.10000000000000001, 5.684341886080802e-14, 1200.0]", "[0.1,5.684341886080802e-14,1200.0]"],
  ["[.5, 5., +.5e1, 1e3, 1.0, 0.0]", "[0.5,5.0,5.0,1000.0,1.0,0.0]"],
  ["['it\\'s \"so\"', 'a\\\nb', '\\x41\\0', '// /*']", '["it\'s \\"so\\"","ab","A\\u0000","// /*"]'],
  ["{null: true, NaN: false, __proto__: {a: {a: 1}}}", '{"null":true,"NaN":false,"__proto__":{"a":{"a":1}}}'],
])("the JSON5 %s is read exactly", (source, json) => {
  expect(parseJson5(source)).toEqual(parseJson(json));
});

test("whatever the JSON5 library writes is read back", () => {
  fc.assert(
    fc.property(fc.jsonValue({ stringUnit: "grapheme" }), (value) => {
      const plain = JSON.stringify(value);
      fc.pre(!/\d{19}/.test(plain));
      expect(parseJson5(JSON5.stringify(value, null, 1))).toEqual(parseJson(plain));
    }),
  );
});

const CLEAN = "{\n  // thé\n  name: 'Zoë 🌹',\n}\n";
const utf16 = (source) => Buffer.from(source, "utf16le");

test.each([
  ["a byte-order mark", `\uFEFF${CLEAN}`],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["UTF-16 from PowerShell", utf16(`\uFEFF${CLEAN.replaceAll("\n", "\r\n")}`)],
  ["UTF-16 big-endian", utf16(`\uFEFF${CLEAN}`).swap16()],
  ["UTF-16 without a mark", utf16(CLEAN)],
])("stdin with %s gives the clean result", async (_, input) => {
  expect(await text(SET, input)).toBe(
    '[{"SetKeyValue":{"Domain":{"object":"d","key":"k","value":{"name":"Zoë 🌹"}}}}]',
  );
});

test.each([
  [SET, "", "from stdin: it is empty"],
  [SET, Buffer.from("\n'Zo\xeb'", "latin1"), "Line 2 is not valid UTF-8"],
  [SET, "{\n a: 1\n b: 2}", "line 3, column 2"],
  [SET, "{a: 1,\n'a': 2}", 'line 2, the key "a" is given twice'],
  [SET, "18446744073709551616", "would be rounded"],
  [SET, "0.1234567890123456789", "would be rounded"],
  [SET, "9007199254740993.0", "would be rounded"],
  [SET, "1e-999", "would be rounded"],
  [SET, "[NaN]", "cannot hold"],
  [SET, "1e999", "cannot hold"],
  [SET, "'\\ud800'", "unpaired surrogate"],
  [SET, "[".repeat(5000) + "]".repeat(5000), "levels deep"],
  ["transaction stdin", mint("0.1"), "a float is not exact"],
  ["transaction stdin", mint(`"0.${"1".repeat(29)}"`), "does not fit"],
  ["transaction stdin", "[]", "holds no instruction"],
  ["transaction stdin", "[{Regster: 1}]", "a variant of InstructionBox"],
  ["executor upgrade --path package.json", "", "no WebAssembly module"],
])("bad input %#, to %s, names its cause", async (line, input, message) => {
  expect(await fails(line, input)).toContain(message);
});

test("a level's letter case and spaces round an id make no difference, and other text keeps its own", async () => {
  const log = (level) => `[{Log: {level: "${level}", msg: " x "}}, ${mint(1).slice(1)}`;
  const typed = log("warn").replace("rose", " rose").replace('"}}}', ' "}}}');
  expect(await text("transaction stdin", typed)).toBe(await text("transaction stdin", log("WARN")));
  expect(await text(SET, "[[1], ' a ', []]")).toContain('"value":[[1]," a ",[]]');
});

test("a whole amount beyond 2^53 is exact without quotes", async () => {
  expect(await text("transaction stdin", mint("9007199254740993"))).toContain('"9007199254740993"');
});

test("a mistyped optional field gets a warning", async () => {
  const definition = "{id: 'tea#d', spec: {scal: 2}, mintable: 'Once', metadata: {any: 1}}";
  expect(await attempt("transaction stdin", `[{Register: {AssetDefinition: ${definition}}}]`)).toMatchObject({
    code: 0,
    stderr: 'Warning: Ignored the unknown field "[0].Register.AssetDefinition.spec.scal"\n',
  });
});

test("text that could steer a terminal, or hide, is printed as escapes", async () => {
  expect(await text(SET, "'\\u001b\\u009b\\u202e\\udb40\\udc41'")).toContain('"\\u001b\\u009b\\u202e\\udb40\\udc41"');
});

test.each([
  ["2h 30m", 9_000_000n, "2h 30m"],
  ["1day2H", 93_600_000n, "1day 2h"],
  ["1w 1500ms", 604_801_500n, "7days 1s"],
  ["1M", 2_630_016_000n, "1month"],
  ["500 ms", 500n, "0s"],
])("the span %s", (written, milliseconds, printed) => {
  expect([parseDuration(written), formatDuration(milliseconds)]).toEqual([milliseconds, printed]);
});
