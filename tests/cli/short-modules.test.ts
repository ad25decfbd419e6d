import { expect, test } from "vitest";
import { withShortModules } from "../../cli/actions/submit.js";

test("a terminal is shown the start of a long module, and all of everything else", () => {
  const shown = (value) => JSON.parse(withShortModules(JSON.stringify(value, null, 2)));
  const [long, start] = ["AGFz".repeat(1_000_000), `${"AGFz".repeat(16)}…`];
  expect(shown({ Wasm: long, executor: { wasm: long } })).toEqual({ Wasm: start, executor: { wasm: start } });
  const others = { Wasm: "AGFzbQEAAAA=", note: "x".repeat(500), quoted: `"wasm": "${"x".repeat(500)}"` };
  expect(shown(others)).toEqual(others);
});
