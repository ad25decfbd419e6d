import { mint } from "hifumi/client";
import laws from "hifumi/modules/laws";
import { memoryLedger } from "hifumi/testing";
import escrow from "../../examples/escrow.js";

export const ROSE = "rose#wonderland";

/** A ledger in memory with the escrow and the laws, and three accounts that have 100 roses each. */
export async function openEscrow() {
  const ledger = await memoryLedger({ modules: [laws, escrow] });
  const people = [await ledger.newAccount(), await ledger.newAccount(), await ledger.newAccount()];
  await ledger.submit(people.map((to) => mint.asset(ROSE, { amount: 100, to })));
  const { instructions, endpoints, eventsIn, account } = ledger.module(escrow);
  return {
    ledger,
    people,
    endpoints,
    eventsIn,
    account,
    laws: ledger.module(laws).laws,
    act: (as, name, params) => ledger.submit(instructions[name](params), { as }),
    roses: (...holders) => Promise.all(holders.map(async (holder) => Number(await ledger.balance(ROSE, holder)))),
  };
}
