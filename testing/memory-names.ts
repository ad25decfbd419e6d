// Names on a ledger in memory, which takes them wherever a client does.
import { ClientError } from "../client/errors.js";
import { NAMES_MODULE } from "../client/names/expect.js";
import type { Replacer } from "../client/names/replace.js";
import { noNames } from "../client/names/resolve.js";
import type { AccountId } from "../data-model/index.js";
import { callEndpoint, describeModules } from "../peer/ledger/modules/serve.js";
import type { MemoryChain } from "./memory-chain.js";

export function namesOn({ modules, snapshot }: MemoryChain): Replacer {
  return {
    accountOf(name) {
      const answer = callEndpoint(modules, snapshot, NAMES_MODULE, "resolve", { names: [name] });
      if (answer.kind !== "result") throw noNames(name);
      const [account] = (answer.value as { accounts: (AccountId | null)[] }).accounts;
      if (account) return account;
      throw new ClientError("UNKNOWN_NAME", `No account has the name ${name}`, { hint: "Register the name first." });
    },
    describe: (module) => describeModules(modules, snapshot).find(({ name }) => name === module),
  };
}
