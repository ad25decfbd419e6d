// Compiles the TypeScript of the manual and of the SDK's doc comments against the built package, as a user's project would.
import { copyFile, mkdir, mkdtemp, readdir, readFile, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as sdk from "hifumi/client";
import { expect, onTestFinished, test } from "vitest";
import { ROOT, runNode } from "../client/run.js";

// What the examples take for granted.
const GIVEN = `
import type * as sdk from "hifumi/client";
declare global {
  const hello: typeof import("./hello.js").default, board: typeof import("./board.js").default;
  const client: sdk.Client, asHatter: sdk.Client, asRabbit: sdk.Client;
  const hatter: sdk.AccountId, rabbit: sdk.AccountId, author: sdk.AccountId;
  const chain: string, privateKey: string, signer: sdk.KeyPair;
  const payment: sdk.InstructionBox, signal: AbortSignal, error: unknown;
  const reader: sdk.LedgerReader, light: sdk.LightClient;
  const url: string, genesisHash: string, hash: string, file: File;
  function lastStoredId(): Promise<string | undefined>;
  function store(...values: unknown[]): Promise<void>;
}`;

const MODULES = {
  "hello.ts": "tests/modules/hello.ts",
  "hello/module.ts": "tests/modules/hello.ts",
  "board.ts": "examples/board.ts",
};

const IMPORTS = {
  "hifumi/client": Object.keys(sdk),
  "hifumi/module": ["defineModule", "reject", "types", "z"],
  "hifumi/testing": ["memoryLedger", "startNetwork"],
};

/** An example may leave out its imports, but one that imports from an entry point must name all that it uses of it. */
function withImports(code: string): string {
  const missing = Object.entries(IMPORTS).filter(([entry]) => !code.includes(`from "${entry}"`));
  const declared = (name) => new RegExp(`import [^;]*\\b${name}\\b[^;]* from|^const ${name} =`, "m").test(code);
  const lines = missing.map(
    ([entry, names]) => `import { ${names.filter((name) => !declared(name))} } from "${entry}";`,
  );
  return `${lines.join(" ")}\n${code}`;
}

/** An example that is one member of a module goes into a module. What follows a blank line runs in that module. */
function inModule(code: string): string {
  if (!/^(stores|laws|migrate)[:(]/.test(code)) return code;
  const [member, use = ""] = code.split("\n\n");
  const stores = "stores: { messages: { key: types.account, value: z.object({ text: z.string(), likes: z.int() }) } },";
  const members = `${member.startsWith("stores") ? "" : stores} ${member.replace(/,?\s*$/, ",")}`;
  return `defineModule({ name: "shop", version: "1.0.0", ${members} genesis: { run({ stores }) { ${use} } } });`;
}

async function* examples() {
  const pages = (await readdir(join(ROOT, "docs"))).map((name) => `docs/${name}`);
  const sources = (await readdir(join(ROOT, "client"), { recursive: true })).map((name) => `client/${name}`);
  for (const path of ["README.md", ...pages, ...sources].filter((name) => /\.(md|ts)$/.test(name))) {
    const text = await readFile(join(ROOT, path), "utf8");
    const pattern = path.endsWith(".md") ? /^```ts\n(.*?)^```/gms : /@example\n(.*?)\*\//gs;
    for (const { 1: code, index } of text.matchAll(pattern)) {
      const line = text.slice(0, index).split("\n").length;
      yield { name: `${path.replaceAll("/", "-")}-${line}.mts`, code: code.replace(/^ +\*/gm, "") };
    }
  }
}

test("every example in the manual and in the SDK's doc comments compiles", async () => {
  const folder = await mkdtemp(join(tmpdir(), "hifumi-examples-"));
  onTestFinished(() => rm(folder, { recursive: true }));
  for (const name of ["node_modules", "hello"]) await mkdir(join(folder, name));
  await symlink(ROOT, join(folder, "node_modules/hifumi"), "junction");
  for (const [name, source] of Object.entries(MODULES)) await copyFile(join(ROOT, source), join(folder, name));

  let count = 0;
  for await (const { name, code } of examples()) {
    await writeFile(join(folder, name), withImports(inModule(code)));
    count++;
  }
  expect(count).toBeGreaterThan(55);

  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: "es2023",
    module: "nodenext",
    types: ["node"],
    typeRoots: [join(ROOT, "node_modules/@types")],
  };
  await writeFile(join(folder, "package.json"), '{ "type": "module" }');
  await writeFile(join(folder, "given.mts"), GIVEN);
  // Vitest's own types compile only with `skipLibCheck`, which would pass over ours too.
  await writeFile(join(folder, "vitest.d.ts"), 'declare module "vitest";');
  await writeFile(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  expect(await runNode("node_modules/typescript/bin/tsc", "--project", folder)).toMatchObject({ stdout: "", code: 0 });
});
