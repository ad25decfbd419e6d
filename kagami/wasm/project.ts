// The files of a new contract or trigger.
import { existsSync, mkdirSync, realpathSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { attempt } from "../failure.js";
import { packageFile } from "../installation.js";
import { indented } from "../io.js";

export type Kind = "contract" | "trigger";

export const SOURCE = "index.ts";

const SOURCES: Record<Kind, string> = {
  contract: `// This is AssemblyScript: TypeScript's syntax, with types such as i32 and u64, compiled to WebAssembly.
import { Amount, Context, execute, find, log, mint, setMetadata } from "hifumi/contract";

const ROSE = "rose#wonderland";

/** Runs once, as the account that submits it. If it throws, the transaction is rejected and nothing changes. */
export function contract(context: Context): void {
  const me = context.authority;
  execute(mint.asset(ROSE, { amount: Amount.of(1), to: me }));

  const balance = find.balance(ROSE, me);
  execute(setMetadata.account(me, "roses", balance));
  log.info(\`\${me} has \${balance} roses\`);
}
`,
  trigger: `// This is AssemblyScript: TypeScript's syntax, with types such as i32 and u64, compiled to WebAssembly.
import { Amount, execute, log, mint, TriggerContext } from "hifumi/contract";

/** Runs on each event that the trigger's filter matches. If it throws, that run changes nothing. */
export function trigger(context: TriggerContext): void {
  const args = context.event.args;
  const amount = args.has("amount") ? args.get("amount").asAmount() : Amount.of(1);
  execute(mint.asset("rose#wonderland", { amount, to: context.authority }));
  log.info(\`\${context.id} minted \${amount} roses on \${context.event.type}\`);
}
`,
};

function filesOf(kind: Kind, folder: string): Record<string, string> {
  // For editors. Hifumi is no dependency of the project, since it is not on npm.
  const library = relative(realpathSync(folder), packageFile("contract/index.ts")).replaceAll(sep, "/");
  const manifest = {
    private: true,
    scripts: { build: "kagami wasm build" },
    devDependencies: { assemblyscript: "^0.28.20" },
  };
  const typescript = {
    extends: "assemblyscript/std/assembly.json",
    compilerOptions: { paths: { "hifumi/contract": [library.startsWith(".") ? library : `./${library}`] } },
    include: ["**/*.ts"],
  };
  return {
    [SOURCE]: SOURCES[kind],
    "package.json": `${indented(manifest)}\n`,
    "tsconfig.json": `${indented(typescript)}\n`,
    ".gitignore": "node_modules/\n*.wasm\n",
  };
}

/** Replaces nothing. */
export function createProject(folder: string, kind: Kind): void {
  attempt(`Cannot make ${folder}`, () => mkdirSync(folder, { recursive: true }));
  const files = Object.entries(filesOf(kind, folder)).map(([name, text]) => [join(folder, name), text] as const);
  const [taken] = files.find(([path]) => existsSync(path)) ?? [];
  if (taken !== undefined) throw new Error(`${taken} exists: choose a new or empty folder`);
  for (const [path, text] of files) attempt(`Cannot write ${path}`, () => writeFileSync(path, text, { flag: "wx" }));
}
