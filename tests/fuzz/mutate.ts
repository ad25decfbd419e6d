import { JsonFloat } from "hifumi/data-model";

// Lengths that are huge or not in their shortest form, broken UTF-8, and the marks of ids.
const BYTE_PIECES = [
  "00",
  "01",
  "02",
  "04",
  "ff",
  "fc",
  "0100",
  "feffffff",
  "03ffffffff",
  "c080",
  "eda080",
  "20",
  "40",
  "23",
].map((hex) => [...Buffer.from(hex, "hex")]);
const TEXT_PIECES = [
  ...'"\\/{}[],:.+-_eE019 \n\0@#$é\u0085\uFEFF\u{1F600}',
  ...["\ud800", "\\u", "\\ud800", "\\udc00", "null", "true", "1e999", "::", "9".repeat(30)],
].map((text) => text.split(""));
const LEAVES = [
  null,
  true,
  0,
  -1,
  256,
  2 ** 32,
  2n ** 64n,
  new JsonFloat("1.0"),
  "",
  "a",
  "a b",
  "\ud800",
  [],
  [null],
  {},
];

function edit(items, pieces, random) {
  const at = random.between(0, items.length);
  const from = random.between(0, items.length);
  const edits = [
    () => items.toSpliced(at, 1, ...random.pick(pieces)),
    () => items.toSpliced(at, 0, ...random.pick(pieces)),
    () => items.toSpliced(at, random.between(1, 4)),
    () => items.toSpliced(at, random.between(0, 8), ...items.slice(from, from + random.between(1, 40))),
    () => items.slice(0, at),
  ];
  const edited = random.pick(edits)();
  return random.chance(0.3) ? edit(edited, pieces, random) : edited;
}

export function mutateBytes(bytes, random) {
  if (bytes.length === 0 || random.chance(0.6)) return Uint8Array.from(edit([...bytes], BYTE_PIECES, random));
  const at = random.between(0, bytes.length - 1);
  return bytes.with(at, bytes[at] ^ (1 << random.between(0, 7)));
}

export function mutateText(text, random) {
  return edit(text.split(""), TEXT_PIECES, random).join("");
}

/** Replaces, drops, renames or wraps one node of a JSON tree. */
export function mutateJson(json, random) {
  if (typeof json === "string" && random.chance(0.6)) return mutateText(json, random);
  const entries = typeof json === "object" && json !== null && !(json instanceof JsonFloat) ? Object.entries(json) : [];
  if (entries.length === 0 || random.chance(0.1)) return random.pick([...LEAVES, [json], { Not: json }]);
  const at = random.between(0, entries.length - 1);
  const [key, value] = entries[at];
  const replacement = random.chance(0.8)
    ? [[key, mutateJson(value, random)]]
    : random.pick([[], [[mutateText(key, random), value]], [entries[at], ["__proto__", value]]]);
  const changed = entries.toSpliced(at, 1, ...replacement);
  return Array.isArray(json) ? changed.map(([, item]) => item) : Object.fromEntries(changed);
}
