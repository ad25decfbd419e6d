// Each law against each way in which a transfer can be made.
import { KeyPair, mint, multisig, register, transfer } from "hifumi/client";
import { instructionsHash, moduleInstruction } from "hifumi/data-model";
import { defineModule, types, z } from "hifumi/module";
import { describe, expect, test } from "vitest";
import { contractModule, must, send, triggerModule } from "../ledger/wasm/modules.js";
import { cast, ROSE } from "./cast.js";

const params = z.object({ to: types.account });
const eleven = (from, to) => transfer.asset(ROSE, { amount: 11, from, to });
const relay = defineModule({
  name: "relay",
  version: "1.0.0",
  mayDeposit: "anyone",
  instructions: {
    now: { params, allow: "anyone", run: ({ asCaller, caller }, { to }) => asCaller(eleven(caller, to)) },
    later: { params, allow: "anyone", run: ({ tasks, time }, given) => tasks.pay.schedule(time, given) },
  },
  tasks: { pay: { params, run: ({ asSelf, self }, { to }) => asSelf(eleven(self, to)) } },
});

function requireRun({ kind, value }) {
  if (kind === "Failure") throw new Error(value);
}

/** Each prepares, and gives a function that sends the hatter 11 roses or throws the reason why not. */
const WAYS = {
  "the domain's owner":
    ({ ledger, rabbit, hatter }) =>
    () =>
      ledger.submit(eleven(rabbit, hatter)),
  "a contract":
    ({ ledger, rabbit, hatter }) =>
    () =>
      ledger.submit(contractModule(must(send(eleven(rabbit, hatter)))), { as: rabbit }),
  async "a trigger that is a contract"({ ledger, call, rabbit, hatter }) {
    const run = triggerModule(must(send(eleven(rabbit, hatter))));
    await ledger.submit(register.trigger("pay", { run, authority: rabbit }));
    return async () => requireRun(await call("pay"));
  },
  async "a multisig account"({ ledger, alice, rabbit, hatter }) {
    const shared = `${KeyPair.random().publicKey}@wonderland`;
    const work = [eleven(shared, hatter)];
    await ledger.submit(multisig.register(shared, { signatories: [alice, rabbit], quorum: 2 }));
    await ledger.submit([mint.asset(ROSE, { amount: 11, to: shared }), multisig.propose(shared, work)]);
    return () => ledger.submit(multisig.approve(shared, instructionsHash(work)), { as: rabbit });
  },
  "a module, as its caller":
    ({ ledger, rabbit, hatter }) =>
    () =>
      ledger.submit(moduleInstruction("relay", "now", { to: hatter }), { as: rabbit }),
  async "a module's task"({ ledger, hatter }) {
    await ledger.submit(mint.asset(ROSE, { amount: 11, to: ledger.module(relay).account }));
    return async () => {
      const { events } = await ledger.submit(moduleInstruction("relay", "later", { to: hatter }));
      requireRun(events.find(({ kind }) => kind === "TriggerCompleted").value.outcome);
    };
  },
};

describe.each([
  ["dailyLimit", { limits: { [ROSE]: 10 } }],
  ["allowList", {}],
])("%s, until it is switched off, stops a transfer by", (name, params) => {
  test.each(Object.entries(WAYS))("%s", async (_, prepare) => {
    const all = await cast(relay);
    const pay = await prepare(all);
    await all.ledger.submit(all[name].enable("wonderland", params));
    await expect(pay()).rejects.toThrow(`Law laws/${name}`);
    expect(await all.roses(all.hatter)).toBe("0");
    await all.ledger.submit(all[name].disable("wonderland"));
    await pay();
    expect(await all.roses(all.hatter)).toBe("11");
  });
});
