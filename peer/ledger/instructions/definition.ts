import {
  type AccountId,
  AssetDefinitionEvent,
  type AssetDefinitionId,
  AssetEvent,
  assetId,
  DataEvent,
  DomainEvent,
  domainOf,
  FindError,
  IdBox,
  type NewAssetDefinition,
  Numeric,
  type Registration,
  type Transfer,
} from "../../../data-model/index.js";
import { emitAsset, emitDefinition, type Instruction } from "../call.js";
import { findDefinition, findDomain } from "../find.js";
import { revokeTokensOf } from "../permissions/holdings.js";
import { alwaysNeeds, holds, needs, ownsAccount, ownsDefinition, ownsDomain } from "../permissions/rights.js";
import { missing, repeated } from "../refusal.js";
import { definitionKey } from "../world/keys.js";
import { definitions, holders } from "../world/tables.js";
import { eraseBalance } from "./asset.js";
import { listAll } from "./listing.js";
import { metadataField, metadataInstructions, requireNewEntity } from "./metadata.js";
import { ownership } from "./ownership.js";

function dataEvent(event: AssetDefinitionEvent): DataEvent {
  return DataEvent.Domain(DomainEvent.AssetDefinition(event));
}

export const registerDefinition: Instruction<Registration<NewAssetDefinition>> = {
  authorize: alwaysNeeds("Can't register asset definition in a domain owned by another account", (call, { object }) => {
    const domain = domainOf(object.id);
    return ownsDomain(call, domain) || holds(call, "CanRegisterAssetDefinition", { domain });
  }),
  apply(call, { object }) {
    const { world } = call;
    if (world.has(definitions, object.id)) throw repeated("Register", IdBox.AssetDefinitionId(object.id));
    findDomain(world, domainOf(object.id));
    const definition = { ...object, owned_by: call.caller, total_quantity: Numeric.ZERO };
    requireNewEntity(world.put(definitions, object.id, definition), object.metadata);
    emitDefinition(call, AssetDefinitionEvent.Created(definition));
  },
};

export const unregisterDefinition: Instruction<Registration<AssetDefinitionId>> = {
  authorize: needs(
    "Can't unregister asset definition in a domain owned by another account",
    (call, { object }) =>
      ownsDefinition(call, object) || holds(call, "CanUnregisterAssetDefinition", { asset_definition: object }),
  ),
  apply(call, { object: id }) {
    const { world } = call;
    findDefinition(world, id);
    revokeTokensOf(call, { kind: "AssetDefinition", value: id });
    for (const account of listAll(world, holders, definitionKey(id))) {
      const asset = assetId(id, account);
      eraseBalance(call, asset, domainOf(id));
      emitAsset(call, AssetEvent.Deleted(asset));
    }
    world.delete(definitions, id);
    emitDefinition(call, AssetDefinitionEvent.Deleted(id));
  },
};

export const definitionOwnership = ownership({
  table: definitions,
  find: findDefinition,
  event: (asset_definition, new_owner) => dataEvent(AssetDefinitionEvent.OwnerChanged({ asset_definition, new_owner })),
  // Iroha's answer, though the account exists.
  notOwner: (_, source) => missing(FindError.Account(source)),
});

export const transferDefinition: Instruction<Transfer<AccountId, AssetDefinitionId>> = {
  authorize: needs(
    "Can't transfer asset definition of another account",
    (call, { source, object }) => ownsAccount(call, source) || ownsDefinition(call, object),
  ),
  apply: definitionOwnership.transfer,
};

export const definitionMetadata = metadataInstructions(
  metadataField(definitions, findDefinition, dataEvent),
  {
    set: "Can't set value to the asset definition metadata created by another account",
    remove: "Can't remove value from the asset definition metadata created by another account",
  },
  (call, id) => ownsDefinition(call, id) || holds(call, "CanModifyAssetDefinitionMetadata", { asset_definition: id }),
);
