import {
  type AccountId,
  DataEvent,
  DomainEvent,
  domainOf,
  IdBox,
  type NewNft,
  NftEvent,
  type NftId,
  type Registration,
  type Transfer,
} from "../../../data-model/index.js";
import { emitNft, type Instruction } from "../call.js";
import { findDomain, findNft } from "../find.js";
import { revokeTokensOf } from "../permissions/holdings.js";
import { alwaysNeeds, holds, needs, ownsAccount, ownsDomain, ownsNft } from "../permissions/rights.js";
import { repeated, violation } from "../refusal.js";
import { nfts } from "../world/tables.js";
import { metadataInstructions, requireEntitySize, requireNewEntity } from "./metadata.js";
import { ownership } from "./ownership.js";

function dataEvent(event: NftEvent): DataEvent {
  return DataEvent.Domain(DomainEvent.Nft(event));
}

export const registerNft: Instruction<Registration<NewNft>> = {
  authorize: alwaysNeeds("Can't register NFT in a domain owned by another account", (call, { object }) => {
    const domain = domainOf(object.id);
    return ownsDomain(call, domain) || holds(call, "CanRegisterNft", { domain });
  }),
  apply(call, { object: { id, content } }) {
    const { world } = call;
    if (world.has(nfts, id)) throw repeated("Register", IdBox.NftId(id));
    findDomain(world, domainOf(id));
    const nft = { id, content, owned_by: call.caller };
    requireNewEntity(world.put(nfts, id, nft), content);
    emitNft(call, NftEvent.Created(nft));
  },
};

export const unregisterNft: Instruction<Registration<NftId>> = {
  authorize: needs(
    "Can't unregister NFT in a domain owned by another account",
    (call, { object: nft }) => ownsDomain(call, domainOf(nft)) || holds(call, "CanUnregisterNft", { nft }),
  ),
  apply(call, { object: id }) {
    findNft(call.world, id);
    revokeTokensOf(call, { kind: "Nft", value: id });
    call.world.delete(nfts, id);
    emitNft(call, NftEvent.Deleted(id));
  },
};

export const nftOwnership = ownership({
  table: nfts,
  find: findNft,
  event: (nft, new_owner) => dataEvent(NftEvent.OwnerChanged({ nft, new_owner })),
  notOwner: (id, source) => violation(`Can't transfer NFT ${id} since ${source} doesn't own it`),
});

export const transferNft: Instruction<Transfer<AccountId, NftId>> = {
  authorize: needs(
    "Can't transfer NFT of another account",
    (call, { source, object: nft }) =>
      ownsAccount(call, source) || ownsNft(call, nft) || holds(call, "CanTransferNft", { nft }),
  ),
  apply: nftOwnership.transfer,
};

const CANNOT_MODIFY = "Can't modify NFT from domain owned by another account";

export const nftMetadata = metadataInstructions(
  {
    table: nfts,
    find: findNft,
    read: ({ content }) => content,
    replace: (nft, content) => ({ ...nft, content }),
    event: dataEvent,
    requireSize: requireEntitySize,
  },
  { set: CANNOT_MODIFY, remove: CANNOT_MODIFY },
  (call, nft) => ownsDomain(call, domainOf(nft)) || holds(call, "CanModifyNftMetadata", { nft }),
);
