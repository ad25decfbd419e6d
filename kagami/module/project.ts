// The files of a new module.
import { DEV_DEPENDENCIES } from "../installation.js";
import { writeProject } from "../project.js";
import { SOURCE } from "./bundle.js";

const source = (name: string): string => `import { defineModule, types, z } from "hifumi/module";

export default defineModule({
  name: "${name}",
  version: "1.0.0",
  stores: {
    counter: { value: z.int().default(0) },
    messages: { key: types.account, value: z.string() },
  },
  events: {
    created: z.object({ account: types.account, message: z.string() }),
  },
  instructions: {
    create: {
      params: z.strictObject({ message: z.string().min(1).max(256) }),
      allow: "anyone",
      run({ stores, caller, emit }, { message }) {
        stores.messages.set(caller, message);
        stores.counter.set(stores.counter.get() + 1);
        emit("created", { account: caller, message });
      },
    },
  },
  endpoints: {
    getCounter: {
      result: z.object({ counter: z.int() }),
      run: ({ stores }) => ({ counter: stores.counter.get() }),
    },
    getMessage: {
      params: z.strictObject({ account: types.account }),
      result: z.object({ message: z.string().nullable() }),
      run: ({ stores }, { account }) => ({ message: stores.messages.get(account) ?? null }),
    },
  },
});
`;

const TEST = `/// <reference types="node" />
import assert from "node:assert/strict";
import { test } from "node:test";
import { memoryLedger } from "hifumi/testing";
import definition from "./module.js";

test("create stores the caller's message, counts it and says so", async () => {
  const ledger = await memoryLedger({ modules: [definition] });
  const { instructions, endpoints, eventsIn } = ledger.module(definition);
  const account = await ledger.newAccount();

  const { events } = await ledger.submit(instructions.create({ message: "hi" }), { as: account });

  assert.deepEqual(await endpoints.getMessage({ account }), { message: "hi" });
  assert.deepEqual(await endpoints.getCounter(), { counter: 1 });
  assert.deepEqual(eventsIn(events)[0]?.data, { account, message: "hi" });
});

test("an empty message is rejected, and changes nothing", async () => {
  const ledger = await memoryLedger({ modules: [definition] });
  const { instructions, endpoints } = ledger.module(definition);

  await assert.rejects(ledger.submit(instructions.create({ message: "" })), /message/);

  assert.deepEqual(await endpoints.getCounter(), { counter: 0 });
});
`;

const ENTRY_POINTS = { module: "module/index", testing: "testing/index", client: "client/node" };

/** `name` is a valid module name. */
export function createProject(folder: string, name: string): void {
  writeProject(folder, ({ installed, kagami, pathTo }) => {
    const paths = Object.entries(ENTRY_POINTS).map(([entry, file]) => [
      `hifumi/${entry}`,
      [pathTo(`dist/${file}.d.ts`)],
    ]);
    const compilerOptions = { strict: true, target: "es2023", module: "nodenext", noEmit: true, skipLibCheck: true };
    return {
      [SOURCE]: source(name),
      "module.test.ts": TEST,
      "package.json": {
        private: true,
        type: "module",
        scripts: {
          test: `${kagami} module test`,
          build: `${kagami} module build`,
          start: `${kagami} localnet --module .`,
          typecheck: "tsc",
        },
        // Only to check types.
        devDependencies: { "@types/node": DEV_DEPENDENCIES["@types/node"], typescript: DEV_DEPENDENCIES.typescript },
      },
      "tsconfig.json": {
        compilerOptions: { ...compilerOptions, ...(!installed && { paths: Object.fromEntries(paths) }) },
      },
      ".gitignore": "node_modules/\n",
    };
  });
}
