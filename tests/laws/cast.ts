// A ledger in memory with the shipped laws, a second domain, and a few accounts.
import { executeTrigger, mint, register, transfer } from "hifumi/client";
import laws from "hifumi/modules/laws";
import { memoryLedger } from "hifumi/testing";

export const ROSE = "rose#wonderland";
export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

/** Alice owns wonderland, where the rabbit has 1000 roses. The queen owns the garden, where the knave lives. */
export async function cast(...modules) {
  const ledger = await memoryLedger({ modules: [laws, ...modules] });
  await ledger.submit(register.domain("garden"));
  const alice = ledger.account;
  const [rabbit, hatter] = [await ledger.newAccount(), await ledger.newAccount()];
  const [queen, knave] = [await ledger.newAccount("garden"), await ledger.newAccount("garden")];
  await ledger.submit([
    mint.asset(ROSE, { amount: 1000, to: rabbit }),
    transfer.domain("garden", { from: alice, to: queen }),
  ]);
  const { laws: switches, permissions } = ledger.module(laws);
  return {
    ledger,
    dailyLimit: switches.dailyLimit,
    allowList: switches.allowList,
    CanHold: (domain = "wonderland") => permissions.CanHold({ domain }),
    alice,
    rabbit,
    hatter,
    queen,
    knave,
    send: (from, to, amount, asset = ROSE) => ledger.submit(transfer.asset(asset, { amount, from, to }), { as: from }),
    roses: async (account) => String(await ledger.balance(ROSE, account)),
    /** Calls a trigger that has been registered, and gives how its run ended. */
    async call(trigger) {
      const { events } = await ledger.submit(executeTrigger(trigger));
      return events.find(({ kind }) => kind === "TriggerCompleted").value.outcome;
    },
  };
}
