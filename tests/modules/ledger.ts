// The ledger tests' chain and cast, with modules.
import { BUILTIN_EXECUTOR, describeChange, installModule, moduleEventOf, toUtf8 } from "hifumi/data-model";
import { defineModule } from "hifumi/module";
import { expect } from "vitest";
import { createLedger } from "../../peer/ledger/index.js";
import { callEndpoint } from "../../peer/ledger/modules/serve.js";
import { compileModule } from "../../peer/modules/compile.js";
import { loadModules } from "../../peer/modules/index.js";
import { upgrade } from "../ledger/build.js";
import { CAST, GENESIS, outcome } from "../ledger/chain.js";
import { FullChain } from "../ledger/wasm/chain.js";

export const codeOf = (given) => (given.pin ? given : compileModule(given));

export class ModuleChain extends FullChain {
  /** Takes definitions, or code that is loaded already. */
  constructor(definitions) {
    super();
    this.modules = definitions.map(codeOf);
    this.ledger = createLedger(this.state, { modules: this.modules });
  }

  install(definition, params?) {
    return installModule(codeOf(definition).pin, params);
  }

  ask(module, endpoint, params = {}) {
    const chain = { height: Number(this.height), summary: () => ({ header: { creation_time_ms: this.time } }) };
    const answer = callEndpoint(this.modules, { state: this.state, chain }, module, endpoint, params);
    return answer.kind === "result" ? answer.value : answer;
  }

  /** All entries of all stores, as a diff shows them. */
  entries() {
    const changes = [...this.state.range("k")].map(([key, value]) =>
      describeChange({ key: Buffer.from(key, "latin1"), value }),
    );
    return Object.fromEntries(changes.map(({ id, value }) => [id, value.value]));
  }
}

/** Genesis installs `installed`, and then does `more`. The peer also holds `held`. */
export function chainWith(installed, held = [], ...more) {
  const chain = new ModuleChain([...installed, ...held]);
  const { receipts } = chain.block([
    [GENESIS, upgrade(BUILTIN_EXECUTOR)],
    [GENESIS, CAST, ...installed.map((definition) => chain.install(definition)), ...more],
  ]);
  expect(receipts.slice(0, 2).map(outcome)).toEqual(["ok", "ok"]);
  return chain;
}

export const module = (name, members) => defineModule({ name, version: "1.0.0", ...members });

/** Instructions that anyone may send, from their `run` functions. */
export const open = (runs) =>
  Object.fromEntries(Object.entries(runs).map(([name, run]) => [name, { allow: "anyone", run }]));

/** Loads a bundle of this text, as a peer does. */
export const load = async (source) => (await loadModules([{ name: "bundle.mjs", bytes: toUtf8(source) }]))[0];

/** The text of a bundle. `top` goes before the definition. */
export const bundle = (name, members, top = "") =>
  `import { defineModule, reject, z } from "hifumi/module";\n${top}\nexport default defineModule({ name: "${name}", version: "1.0.0", ${members} });`;

export const emitted = ({ events }) => events.flatMap((event) => moduleEventOf(event) ?? []);
