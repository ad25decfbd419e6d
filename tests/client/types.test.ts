import { mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as sdk from "hifumi/client";
import { expect, onTestFinished, test } from "vitest";
import { ROOT, runNode } from "./run.js";

const compile = (project: string) => runNode("node_modules/typescript/bin/tsc", "--project", project);

// What the examples take for granted.
const GIVEN = `
import type * as sdk from "hifumi/client";
declare global {
  const hello: typeof import("./hello.js").default;
  const client: sdk.Client, asHatter: sdk.Client, asRabbit: sdk.Client;
  const hatter: sdk.AccountId, rabbit: sdk.AccountId;
  const chain: string, privateKey: string, signer: sdk.KeyPair;
  const payment: sdk.InstructionBox, signal: AbortSignal, error: unknown;
  const reader: sdk.LedgerReader, light: sdk.LightClient;
  const url: string, genesisHash: string, hash: string, file: File;
}`;

async function examples(): Promise<string[]> {
  const page = await readFile(join(ROOT, "docs/sdk.md"), "utf8");
  const found = [...page.matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code as string);
  for (const name of await readdir(join(ROOT, "client"), { recursive: true })) {
    if (!name.endsWith(".ts")) continue;
    const source = await readFile(join(ROOT, "client", name), "utf8");
    for (const [, code] of source.matchAll(/@example\n(.*?)\*\//gs)) found.push(code?.replace(/^ *\*/gm, "") as string);
  }
  return found;
}

test("the compiler refuses ids of the wrong kind, and infers rows and events", async () => {
  expect(await compile("tests/client/types")).toMatchObject({ stdout: "", code: 0 });
});

test("every example in the manual and in the doc comments compiles against the built package", async () => {
  const folder = await mkdtemp(join(tmpdir(), "hifumi-examples-"));
  onTestFinished(() => rm(folder, { recursive: true }));
  const imports = `import { ${Object.keys(sdk).join(", ")} } from "hifumi/client";\n`;
  const found = await examples();
  expect(found.length).toBeGreaterThan(40);
  for (const [index, code] of found.entries()) {
    await writeFile(join(folder, `example-${index}.mts`), code.startsWith("import") ? code : imports + code);
  }
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: "es2023",
    module: "nodenext",
    types: ["node"],
    typeRoots: [join(ROOT, "node_modules/@types")],
    paths: {
      "hifumi/client": [join(ROOT, "dist/client/node.d.ts")],
      "hifumi/module": [join(ROOT, "dist/module/index.d.ts")],
      "hifumi/data-model": [join(ROOT, "dist/data-model/public.d.ts")],
    },
  };
  await writeFile(join(folder, "package.json"), '{ "type": "module" }');
  await writeFile(join(folder, "hello.ts"), await readFile(join(ROOT, "tests/modules/hello.ts")));
  await writeFile(join(folder, "given.mts"), GIVEN);
  await writeFile(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  expect(await compile(folder)).toMatchObject({ stdout: "", code: 0 });
});
