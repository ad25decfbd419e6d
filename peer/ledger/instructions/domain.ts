import {
  type AccountId,
  DataEvent,
  DomainEvent,
  type DomainId,
  GENESIS_DOMAIN,
  IdBox,
  type NewDomain,
  type Registration,
  type Transfer,
} from "../../../data-model/index.js";
import { emitDomain, type Instruction } from "../call.js";
import { findDomain } from "../find.js";
import { holds, needs, ownsAccount, ownsDomain } from "../permissions/rights.js";
import { repeated, violation } from "../refusal.js";
import { domainSizes, domains } from "../world/tables.js";
import { metadataField, metadataInstructions, requireNewEntity } from "./metadata.js";
import { ownership } from "./ownership.js";

export const registerDomain: Instruction<Registration<NewDomain>> = {
  authorize: needs("Can't register domain", (call) => holds(call, "CanRegisterDomain", null)),
  apply(call, { object: { id, logo, metadata } }) {
    const { world } = call;
    if (id === GENESIS_DOMAIN) throw violation("Not allowed to register genesis domain");
    if (world.has(domains, id)) throw repeated("Register", IdBox.DomainId(id));
    const domain = { id, logo, metadata, owned_by: call.caller };
    requireNewEntity(world.put(domains, id, domain), metadata);
    world.put(domainSizes, id, { domain: id, accounts: 0n });
    emitDomain(call, DomainEvent.Created(domain));
  },
};

export const domainOwnership = ownership({
  table: domains,
  find: findDomain,
  event: (domain, new_owner) => DataEvent.Domain(DomainEvent.OwnerChanged({ domain, new_owner })),
  notOwner: (id, source) => violation(`Can't transfer domain [${id}] since ${source} doesn't own it`),
});

export const transferDomain: Instruction<Transfer<AccountId, DomainId>> = {
  authorize: needs(
    "Can't transfer domain of another account",
    (call, { source, object }) => ownsAccount(call, source) || ownsDomain(call, object),
  ),
  apply: domainOwnership.transfer,
};

export const domainMetadata = metadataInstructions(
  metadataField(domains, findDomain, DataEvent.Domain),
  { set: "Can't set key value in domain metadata", remove: "Can't remove key value in domain metadata" },
  (call, domain) => ownsDomain(call, domain) || holds(call, "CanModifyDomainMetadata", { domain }),
);
