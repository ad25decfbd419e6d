// The ledger tests' chain and cast, with modules.
import { BUILTIN_EXECUTOR, describeChange, installModule, moduleEventOf } from "hifumi/data-model";
import { defineModule } from "hifumi/module";
import { expect } from "vitest";
import { createLedger } from "../../peer/ledger/index.js";
import { callEndpoint } from "../../peer/ledger/modules/serve.js";
import { compileModule } from "../../peer/modules/compile.js";
import { upgrade } from "../ledger/build.js";
import { CAST, Chain, GENESIS, outcome } from "../ledger/chain.js";

export class ModuleChain extends Chain {
  constructor(definitions) {
    super();
    this.modules = definitions.map((definition) => compileModule(definition));
    this.ledger = createLedger(this.state, { modules: this.modules });
  }

  /** Every block must come out the same on a ledger that has just started. */
  commit(input) {
    const cold = createLedger(this.state, { modules: this.modules }).execute(input);
    const execution = super.commit(input);
    expect([cold.diff, cold.receiptBytes]).toEqual([execution.diff, execution.receiptBytes]);
    return execution;
  }

  install(definition, params?) {
    const { pin } = this.modules.find(({ pin }) => pin.name === definition.name && pin.version === definition.version);
    return installModule(pin, params);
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

/** Genesis installs `installed`. The peer also holds `held`. */
export function chainWith(installed, held = []) {
  const chain = new ModuleChain([...installed, ...held]);
  const { receipts } = chain.block([
    [GENESIS, upgrade(BUILTIN_EXECUTOR)],
    [GENESIS, CAST, ...installed.map((definition) => chain.install(definition))],
  ]);
  expect(receipts.slice(0, 2).map(outcome)).toEqual(["ok", "ok"]);
  return chain;
}

export const module = (name, members) => defineModule({ name, version: "1.0.0", ...members });

/** Instructions that anyone may send, from their `run` functions. */
export const open = (runs) =>
  Object.fromEntries(Object.entries(runs).map(([name, run]) => [name, { allow: "anyone", run }]));

export const emitted = ({ events }) => events.flatMap((event) => moduleEventOf(event) ?? []);
