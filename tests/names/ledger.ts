import { names } from "hifumi/client";
import Names from "hifumi/modules/names";
import { memoryLedger } from "hifumi/testing";

export const HOUR = 3_600_000;
export const GRACE = 100 * HOUR;

/** A ledger with Names, in which Alice owns `wonderland` and has her name. Three more accounts have none. */
export async function namesLedger(...others) {
  const ledger = await memoryLedger({ modules: [{ module: "names", params: { grace_ms: GRACE } }, ...others] });
  const [rabbit, hatter, queen] = [await ledger.newAccount(), await ledger.newAccount(), await ledger.newAccount()];
  const { endpoints, instructions, permissions, eventsIn } = ledger.module(Names);
  return {
    ledger,
    endpoints,
    instructions,
    permissions,
    alice: ledger.account,
    rabbit,
    hatter,
    queen,
    as: (account, work) => ledger.submit(work, { as: account }),
    give: (name, to, termMs = undefined) => ledger.submit(names.register(name, { to, termMs })),
    said: (events) => eventsIn(events).map(({ name, data }) => ({ event: name, ...data })),
    resolve: async (name) => (await endpoints.resolve({ names: [name] })).accounts[0],
    nameOf: async (account) => (await endpoints.reverse({ accounts: [account] })).names[0],
    get: (name) => endpoints.get({ name }),
  };
}
