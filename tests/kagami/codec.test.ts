import { readFileSync } from "node:fs";
import { join } from "node:path";
import { wireTypes } from "hifumi/data-model";
import { expect, onTestFinished, test, vi } from "vitest";
import { writeOutput } from "../../kagami/io.js";
import { folderWith } from "../config/fixture.js";
import { background, expectFailure, kagami } from "./run.js";

test("types are listed with their count", async () => {
  const names = [...wireTypes().keys()];
  expect((await kagami(["codec", "list-types"])).stdout).toBe(
    `${names.join("\n")}\n\n${names.length} types are supported\n`,
  );
});

test("megabytes pass through pipes whole, in both directions", async () => {
  const json = JSON.stringify([{ Log: { level: "INFO", msg: "é".repeat(1_500_000) } }]);
  const { bytes } = await kagami(["codec", "json-to-scale", "-t", "Vec<InstructionBox>"], { input: json });
  const back = await kagami(["codec", "scale-to-json", "--type=Vec<InstructionBox>"], { input: bytes });
  expect(back.stdout === `${json}\n`).toBe(true);
});

test("a reader that leaves early is no error", async () => {
  const { child, closed, output } = background("kagami/kagami.js", ["schema"]);
  child.stdout.destroy();
  expect([await closed, output()]).toEqual([[0, null], ""]);
});

test("files are read and written, and replaced only with --force", async () => {
  const cwd = folderWith({ "in.json": "\uFEFF18446744073709551615\r\n", out: "precious" });
  const args = ["codec", "json-to-scale", "-t", "u64", "-i", "in.json", "-o", "out"];
  expectFailure(await kagami(args, { cwd }), "Cannot write out: it exists; add --force");
  expect(readFileSync(join(cwd, "out"), "utf8")).toBe("precious");
  await kagami([...args, "--force"], { cwd });
  expect(readFileSync(join(cwd, "out"), "hex")).toBe("ff".repeat(8));
  expect((await kagami(["codec", "scale-to-rust", "out"], { cwd })).stdout).toContain("u64:\n18446744073709551615\n");
});

test("neither raw bytes nor control characters are sent to a terminal", () => {
  const { isTTY } = process.stdout;
  onTestFinished(() => void Object.assign(process.stdout, { isTTY }));
  process.stdout.isTTY = true;
  expect(() => writeOutput(Uint8Array.of(27), undefined)).toThrow("a terminal cannot show");
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  writeOutput('"\u009b\u202e"\n', undefined);
  expect(write.mock.calls).toEqual([['"\\u009b\\u202e"\n']]);
});

test.concurrent.each([
  [["json-to-scale", "-t", "newdomain"], "", "Unknown type: `newdomain`\nDid you mean `NewDomain`?"],
  [["json-to-scale", "-t", "NewDomain"], '{"id": "a b", "metadata": {}}', "White space not allowed"],
  [["scale-to-json", "-t", "u64"], "abc", "Cannot read stdin as `u64`"],
])("%j refuses bad input", async (args, input, message) => {
  expectFailure(await kagami(["codec", ...args], { input }), message);
});
