// What is a module's own. These hold under any executor, and against any owner or token.
import {
  type AccountId,
  type AssetDefinitionId,
  GENESIS_DOMAIN,
  moduleAccount,
  type Numeric,
  quote,
  type TriggerId,
} from "../../../data-model/index.js";
import type { Call } from "../call.js";
import { denied } from "../refusal.js";
import { pins } from "../world/module-tables.js";
import { accounts } from "../world/tables.js";

const IN_GENESIS = `@${GENESIS_DOMAIN}`;

function moduleOwning({ world }: Call, account: AccountId): string | undefined {
  if (!account.endsWith(IN_GENESIS)) return undefined;
  return world.list(pins, "").find(({ name }) => moduleAccount(name) === account)?.name;
}

/** Refuses to take something from a module's account, unless the module does it. */
export function requireModuleConsent(call: Call, holder: AccountId): void {
  const module = holder === call.caller ? undefined : moduleOwning(call, holder);
  if (module !== undefined) throw denied(`Only module ${module} can part with what its account holds`);
}

/** Notes a mint, a burn or a transfer that is about to be made, unless a module's account at either end objects. */
export function admitMovement(
  call: Call,
  definition: AssetDefinitionId,
  from: AccountId | null,
  to: AccountId | null,
  amount: Numeric,
): void {
  const movement = { definition, from, to, amount, by: call.caller };
  if (from !== null) requireModuleConsent(call, from);
  const module = to === null || to === call.issuer || call.isGenesis ? undefined : moduleOwning(call, to);
  if (module !== undefined && !call.modules.find(call.world, module)?.mayDeposit(call, movement)) {
    throw denied(`The account of module ${module} takes only what its own code moves, or its \`mayDeposit\` allows`);
  }
  call.movements.push(movement);
}

/** A trigger could otherwise act as a module, or leave receipts that pass for those of its tasks. */
export function requireOrdinaryTrigger(call: Call, id: TriggerId, authority: AccountId): void {
  // Only installing a module adds an account to that domain, so one that is absent can only ever be a module's.
  const isFuture = authority.endsWith(IN_GENESIS) && !call.world.has(accounts, authority);
  if (isFuture || moduleOwning(call, authority) !== undefined)
    throw denied("A trigger can't act as a module's account");
  const cut = id.indexOf("/");
  if (cut > 0 && call.world.has(pins, id.slice(0, cut))) {
    throw denied(`Trigger ids that start with ${quote(id.slice(0, cut + 1))} belong to the module of that name`);
  }
}

/** The event of such a call would pass for one that the module emitted. */
export function requireOrdinaryExecution(call: Call, id: TriggerId): void {
  const module = moduleOwning(call, call.caller);
  if (module !== undefined && id.startsWith(`${module}/`)) {
    throw denied(`Module ${module} can't execute a trigger that is named like its events`);
  }
}
