import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Executable, hashOf } from "hifumi/data-model";
import { afterAll, expect, test } from "vitest";
import { packageFile } from "../../kagami/installation.js";
import { runNode } from "../client/run.js";
import { expectFailure, kagami } from "../kagami/run.js";
import { ALICE, roses, start } from "../ledger/chain.js";

const cwd = mkdtempSync(join(tmpdir(), "hifumi-wasm-"));
afterAll(() => rmSync(cwd, { recursive: true }));

const wasm = (...args) => kagami(["wasm", ...args], { cwd });
const read = (path) => new Uint8Array(readFileSync(join(cwd, path)));
function write(path, content) {
  writeFileSync(join(cwd, path), content);
  return path;
}
const contract = (body) =>
  `import { Context } from "hifumi/contract";\nexport function contract(context: Context): void { ${body} }`;

test("a new contract builds, the same in any folder and encoding, and runs", async () => {
  expect((await wasm("new", "my rose")).stdout).toMatch(/kagami\S* wasm build 'my rose'/);
  expectFailure(await wasm("new", "my rose", "--trigger"), "index.ts exists: choose a new or empty folder");
  const { compilerOptions } = JSON.parse(Buffer.from(read("my rose/tsconfig.json")).toString());
  expect(existsSync(resolve(cwd, "my rose", compilerOptions.paths["hifumi/contract"][0]))).toBe(true);
  expect(await wasm("build", "my rose")).toMatchObject({
    code: 0,
    stderr: "",
    stdout: expect.stringContaining("a contract of"),
  });
  const bytes = read("my rose/my rose.wasm");
  const chain = start();
  chain.must(ALICE, Executable.Wasm(bytes));
  expect(chain.balance(roses(ALICE))).toBe("101");

  const text = Buffer.from(read("my rose/index.ts")).toString();
  write("index.ts", Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le"));
  expect(JSON.parse((await wasm("check", "--json")).stdout)).toMatchObject({
    roles: ["contract"],
    format: "binary",
    hash: `${hashOf(bytes)}`,
    imports: expect.arrayContaining(["execute_instruction", "execute_query", "log"]),
  });
});

test("a new trigger builds", async () => {
  await wasm("new", "bell", "--trigger");
  await wasm("build", "bell", "--profile", "release", "--out-file", "out.wasm");
  expect((await wasm("check", "out.wasm")).stdout).toContain("A peer accepts it as a trigger\n");
});

test.each([
  ["typo.ts", contract("let n: i32 = 'text';"), "in typo.ts(2,"],
  ["none.ts", "export function main(): void {}", "has no entry point"],
  ["clock.ts", contract("console.log(Date.now().toString());"), "A ledger has no console, clock or randomness"],
  ["hello.ts", 'import { z } from "hifumi/module";', "build it with `kagami module build`"],
  ["text.wat", "(module)", "is not AssemblyScript"],
])("%s is not built", async (name, text, words) => {
  expectFailure(await wasm("build", write(name, text), "--profile", "release", "-o", "not.wasm"), words);
  expect(existsSync(join(cwd, "not.wasm"))).toBe(false);
});

test("what is not a module is not replaced, and what is not a project is named", async () => {
  expectFailure(await wasm("build", write("keep.ts", contract("")), "-o", "keep.ts"), "add --force");
  expectFailure(await wasm("build", "missing"), "Cannot read missing: no such file");
  mkdirSync(join(cwd, "crate"));
  write("crate/Cargo.toml", "");
  expectFailure(await wasm("build", "crate"), "build a Rust crate with cargo");
});

test.each([
  ["(module (memory 1 1 shared))", "A peer would refuse the module: it uses threads"],
  ['(module (func (export "_iroha_smart_contract_main") (param i32)))', 'it does not export "memory"'],
])("`check` refuses %s as a peer would", async (text, words) => {
  expectFailure(await wasm("check", write("module.wat", text)), words);
});

test("without the compiler, `build` says how to get it", async () => {
  const copy = join(cwd, "installed");
  for (const name of ["package.json", "dist"]) cpSync(packageFile(name), join(copy, name), { recursive: true });
  mkdirSync(join(copy, "node_modules"));
  for (const name of readdirSync(packageFile("node_modules")).filter((name) => name !== "assemblyscript")) {
    symlinkSync(packageFile(`node_modules/${name}`), join(copy, "node_modules", name));
  }
  const result = await runNode(
    join(copy, "dist/kagami/kagami.js"),
    "wasm",
    "build",
    join(cwd, write("a.ts", contract(""))),
  );
  expectFailure(
    result,
    "Building needs the AssemblyScript compiler. Install it: npm install --save-dev assemblyscript",
  );
});
