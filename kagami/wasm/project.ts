// The files of a new contract or trigger.
import { writeProject } from "../project.js";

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

export function createProject(folder: string, kind: Kind): void {
  writeProject(folder, ({ kagami, pathTo }) => ({
    [SOURCE]: SOURCES[kind],
    "package.json": {
      private: true,
      scripts: { build: `${kagami} wasm build` },
      devDependencies: { assemblyscript: "^0.28.20" },
    },
    "tsconfig.json": {
      extends: "assemblyscript/std/assembly.json",
      compilerOptions: { paths: { "hifumi/contract": [pathTo("contract/index.ts")] } },
      include: ["**/*.ts"],
    },
    ".gitignore": "node_modules/\n*.wasm\n",
  }));
}
