import {
  AccountEvent,
  type AccountId,
  DataEvent,
  DomainEvent,
  type DomainId,
  domainOf,
  GENESIS_DOMAIN,
  IdBox,
  type Name,
  type NewAccount,
  quote,
  type Registration,
  type RemoveKeyValue,
} from "../../../data-model/index.js";
import { emitAccount, type Instruction } from "../call.js";
import { findAccount, findDomain } from "../find.js";
import { alwaysNeeds, holds, ownsAccount, ownsDomain } from "../permissions/rights.js";
import { denied, repeated, violation } from "../refusal.js";
import { copySteps } from "../world/meter.js";
import { accounts, domainSizes } from "../world/tables.js";
import type { World } from "../world/world.js";
import { type MetadataInstructions, metadataField, metadataInstructions, requireNewEntity } from "./metadata.js";

// Whoever could write these keys could forge a multisig account's signatories and approvals.
function refuseReservedKey(key: Name): void {
  if (key.startsWith("multisig/")) {
    throw denied(`The metadata key ${quote(key)} is reserved: only multisig instructions write under "multisig/"`);
  }
}

export function countAccounts(world: World, domain: DomainId, change: bigint): void {
  world.put(domainSizes, domain, { domain, accounts: (world.get(domainSizes, domain)?.accounts ?? 0n) + change });
}

export const mayRegisterAccount = alwaysNeeds<AccountId>(
  "Can't register account in a domain owned by another account",
  (call, id) => ownsDomain(call, domainOf(id)) || holds(call, "CanRegisterAccount", { domain: domainOf(id) }),
);

export const registerAccount: Instruction<Registration<NewAccount>> = {
  authorize(call, { object }) {
    mayRegisterAccount(call, object.id);
    call.world.meter.spend(copySteps(object.metadata.size));
    for (const key of object.metadata.keys()) refuseReservedKey(key);
  },
  apply(call, { object: account }) {
    const { world } = call;
    const domain = domainOf(account.id);
    if (domain === GENESIS_DOMAIN) throw violation("Not allowed to register account in genesis domain");
    findDomain(world, domain);
    if (world.has(accounts, account.id)) throw repeated("Register", IdBox.AccountId(account.id));
    requireNewEntity(world.put(accounts, account.id, account), account.metadata);
    countAccounts(world, domain, 1n);
    emitAccount(call, AccountEvent.Created(account));
  },
};

export const ACCOUNT_METADATA = metadataField(accounts, findAccount, (change) =>
  DataEvent.Domain(DomainEvent.Account(change)),
);

function outsideMultisig<T extends RemoveKeyValue<AccountId>>({ authorize, apply }: Instruction<T>): Instruction<T> {
  return {
    authorize(call, instruction) {
      authorize(call, instruction);
      refuseReservedKey(instruction.key);
    },
    apply,
  };
}

const anyKey = metadataInstructions(
  ACCOUNT_METADATA,
  {
    set: "Can't set value to the metadata of another account",
    remove: "Can't remove value from the metadata of another account",
  },
  (call, account) => ownsAccount(call, account) || holds(call, "CanModifyAccountMetadata", { account }),
);

export const accountMetadata: MetadataInstructions<AccountId> = {
  set: outsideMultisig(anyKey.set),
  remove: outsideMultisig(anyKey.remove),
};
