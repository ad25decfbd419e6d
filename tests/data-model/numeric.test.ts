import fc from "fast-check";
import { Numeric, parseJson } from "hifumi/data-model";
import { expect, test } from "vitest";

const LIMIT = 2n ** 96n;
const MAX = `${LIMIT - 1n}`;
const TINY = `0.${"0".repeat(27)}1`;

test.each([
  ["0", "0"],
  ["0.0", "0.0"],
  ["007.50", "7.50"],
  ["+1_000.0_1", "1000.01"],
  [".5", "0.5"],
  ["5.", "5"],
  ["1.5e3", "1500"],
  ["1.50e1", "15.0"],
  ["15E-2", "0.15"],
  [MAX, MAX],
  [`${MAX}.000`, MAX],
  [`1.${"0".repeat(40)}`, `1.${"0".repeat(28)}`],
])("%s is exactly %s", (text, printed) => {
  expect([Numeric.from(text), Numeric.parse(text), Numeric.fromJSON(text)].map(String)).toEqual(Array(3).fill(printed));
});

test.each([
  [`0.${"0".repeat(28)}5`, TINY],
  [`0.${"0".repeat(27)}149`, TINY],
  [`${MAX}.4`, MAX],
  [`9.${"9".repeat(28)}`, `10.${"0".repeat(27)}`],
])("%s is rounded to %s by parse, and refused by from", (text, printed) => {
  expect(`${Numeric.parse(text)}`).toBe(printed);
  expect(() => Numeric.from(text)).toThrow("does not fit");
});

test.each([
  "",
  ".",
  "-1",
  "_1",
  "._1",
  "1,5",
  " 1",
  "1e",
  "e1",
  "0x1",
  "١",
  `${LIMIT}`,
  `${MAX}.5`,
  "1e29",
  "1".repeat(2000),
])("%j is no amount", (text) => expect(() => Numeric.parse(text)).toThrow(/amount/i));

test("an amount never comes from a float", () => {
  expect([Numeric.from(7), Numeric.from(7n), Numeric.fromJSON(7)].map(String)).toEqual(["7", "7", "7"]);
  for (const amount of [0.1, 2 ** 53, Number.NaN, null]) expect(() => Numeric.from(amount)).toThrow("not exact");
  expect(() => Numeric.fromJSON(parseJson("1.0"))).toThrow("not exact");
  expect(() => Numeric.of(1)).toThrow("bigint");
  expect(() => Numeric.of(1n, 29)).toThrow("scale");
});

test.each([
  ["1.5", "0.25", "1.75", "1.25"],
  ["1.5", "1.50", "3.00", "0.00"],
  ["0.000", "1.5", "1.5", undefined],
  ["1.5", "0.000", "1.5", "1.5"],
  ["0.000", "0.0", "0.0", "0.0"],
  [MAX, "1", undefined, `${LIMIT - 2n}`],
  [`${LIMIT - 2n}`, "1.0", MAX, `${LIMIT - 3n}`],
])("%s and %s give the sum %s and the difference %s", (a, b, sum, difference) => {
  const [left, right] = [Numeric.from(a), Numeric.from(b)];
  expect([left.checkedAdd(right)?.toString(), left.checkedSub(right)?.toString()]).toEqual([sum, difference]);
});

test("a result that would need rounding is refused, where Iroha loses the digits", () => {
  const [large, small] = [Numeric.from(`${LIMIT - 2n}`), Numeric.from("0.4")];
  expect([large.checkedAdd(small), large.checkedSub(small)]).toEqual([undefined, undefined]);
  expect(Numeric.from(10).checkedAdd(Numeric.from(TINY))).toBeUndefined();
});

const mantissas = fc.tuple(fc.bigInt(0n, LIMIT - 1n), fc.nat(96), fc.nat(12)).map(([value, shift, zeros]) => {
  const shifted = value >> BigInt(shift);
  return shifted - (shifted % 10n ** BigInt(zeros));
});
const amounts = fc.tuple(mantissas, fc.nat(28)).map(([mantissa, scale]) => Numeric.of(mantissa, scale));
const units = ({ mantissa, scale }) => mantissa * 10n ** BigInt(28 - scale);

function ifHeld(exact) {
  const held = Array.from({ length: 29 }, (_, zeros) => 10n ** BigInt(zeros));
  return exact >= 0n && held.some((unit) => exact % unit === 0n && exact / unit < LIMIT) ? exact : undefined;
}

test("sums, differences and order are those of BigInt, and a result is refused only if no amount holds it", () => {
  const property = fc.property(amounts, amounts, (a, b) => {
    const results = [a.checkedAdd(b), a.checkedSub(b)].map(
      (result) => result && units(Numeric.decode(Numeric.encode(result))),
    );
    expect(results).toEqual([ifHeld(units(a) + units(b)), ifHeld(units(a) - units(b))]);
    expect(a.compare(b)).toBe(Math.sign(Number(units(a) - units(b))));
    expect(Numeric.from(`${a}`)).toEqual(a);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
