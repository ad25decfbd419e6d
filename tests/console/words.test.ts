import fc from "fast-check";
import { Numeric } from "hifumi/client";
import { expect, test } from "vitest";
import { idIn, pathTo } from "../../console/paths.js";
import { sampleBetween, samplesFrom, withSample } from "../../console/state/samples.js";
import { clip, plain, runsOf } from "../../console/words/characters.js";
import { ago, dateTime, duration, number } from "../../console/words/format.js";

const RUNS = { seed: 7, numRuns: 500 };
const anyText = fc.string({ unit: "binary" });

test.each([
  ["wonder\u200bland", "wonder[U+200B]land"],
  ["\u202egnp.exe", "[U+202E]gnp.exe"],
  ["a\u2066b\u2069", "a[U+2066]b[U+2069]"],
  ["\u3164\u2800\u00a0", "[U+3164][U+2800][U+00A0]"],
  ["tag\u{e0041}", "tag[U+E0041]"],
  ["a\nb\u001b", "a[U+000A]b[U+001B]"],
  ["日本語 שלום é😀", "日本語 שלום é😀"],
])("%j is shown as %s", (text, shown) => expect(plain(text)).toBe(shown));

test("prose keeps its lines and emoji, and a name is marked only where it mixes alphabets", () => {
  const marks = (text, prose) => runsOf(text, prose).flatMap(({ kind, text }) => (kind === "plain" ? [] : text));
  expect(marks("one\ntwo 👩🏽‍🚀 ❤️ a\u200db", true)).toEqual(["U+200D"]);
  expect(marks("r\u043ese")).toEqual(["\u043e"]);
  expect(marks("роза")).toEqual([]);
});

test("no control or direction character gets through, and nothing else is lost", () => {
  fc.assert(
    fc.property(anyText, (text) => {
      const runs = runsOf(text);
      expect(runs.map((run) => run.text).join("")).not.toMatch(/[\p{C}--[\p{Cn}\p{Co}]]|\p{Bidi_Control}/v);
      const restored = runs.map((run) =>
        run.kind === "unseen" ? String.fromCodePoint(Number(`0x${run.text.slice(2)}`)) : run.text,
      );
      expect(restored.join("")).toBe(text);
      expect(clip(text, 3).isWellFormed()).toBe(true);
    }),
    RUNS,
  );
});

test("an amount is shown exactly", () => {
  expect(number(Numeric.from("1234567.0012300"))).toBe("1,234,567.0012300");
  fc.assert(
    fc.property(fc.bigInt(0n, 2n ** 96n - 1n), fc.nat(28), (mantissa, scale) => {
      const amount = Numeric.of(mantissa, scale);
      expect(number(amount)).toMatch(/^\d{1,3}(,\d{3})*(\.\d+)?$/);
      expect(number(amount).replaceAll(",", "")).toBe(`${amount}`);
    }),
    RUNS,
  );
});

test("times read plainly, also beyond the last date", () => {
  expect([999, 1000, 61_000, 7_500_000, 86_400_000].map((ms) => duration(ms))).toEqual([
    "999 ms",
    "1 s",
    "1 min 1 s",
    "2 h 5 min",
    "1 d",
  ]);
  expect([0, 90_000, -500, -120_000].map((age) => ago(1e6 - age, 1e6))).toEqual([
    "just now",
    "1 min ago",
    "just now",
    "in 2 min",
  ]);
  expect(dateTime(2n ** 64n - 1n)).toBe("18,446,744,073,709,551,615 ms after 1970");
});

test("any id comes back from its URL", () => {
  fc.assert(
    fc.property(fc.oneof(fc.constantFrom(".", "..", "%2e", "a/../b"), anyText), (id) => {
      fc.pre(id !== "");
      const [, section, segment, ...rest] = new URL(pathTo("role", id), "http://127.0.0.1").pathname.split("/");
      expect([section, idIn(decodeURIComponent(segment)), rest]).toEqual(["roles", id, []]);
    }),
    RUNS,
  );
});

const reading = (time, approved, rejected = 0n) => ({
  time,
  status: { txs_approved: approved, txs_rejected: rejected, commit_time_ms: 12n },
});

test("a rate is measured between two readings, and not across a gap or a new chain", () => {
  expect(sampleBetween(reading(10, 5n), reading(12, 11n, 2n))).toEqual({ time: 12, rate: 4, commitMs: 12 });
  expect(sampleBetween(reading(10, 5n), reading(11, 5n))).toEqual({ time: 11, rate: 0, commitMs: null });
  for (const next of [reading(60, 9n), reading(11, 1n), reading(9, 9n)]) {
    expect(sampleBetween(reading(10, 5n), next).rate).toBeNull();
  }
  expect(withSample([{ time: 1 }, { time: 300 }, { time: 999 }], { time: 400 })).toEqual([
    { time: 300 },
    { time: 400 },
  ]);
});

test("the time before the page opened is charted as far back as the blocks are known", () => {
  const blocks = [
    { height: 9n, time_ms: 1_002_900n, transaction_count: 3 },
    { height: 8n, time_ms: 1_002_100n, transaction_count: 4 },
    { height: 7n, time_ms: 1_000_500n, transaction_count: 1 },
  ];
  expect(samplesFrom(blocks, false, reading(1003.5, 8n))).toEqual([
    { time: 1001, rate: 0, commitMs: null },
    { time: 1002, rate: 7, commitMs: 12 },
    { time: 1003, rate: 0, commitMs: null },
  ]);
  expect(samplesFrom(blocks, true, reading(1003.5, 8n))).toHaveLength(301);
});
