import {
  InstructionBox,
  type RemoveKeyValue,
  RemoveKeyValueBox,
  type SetKeyValue,
  SetKeyValueBox,
} from "../../data-model/index.js";
import type { IdKind, IdText } from "../id-text.js";
import { type IdOf, parseId, parseKey, parseValue } from "../input.js";

function setter<K extends IdKind>(
  kind: K,
  box: (value: SetKeyValue<IdOf<K>>) => SetKeyValueBox,
): <T extends string>(id: IdText<K, T>, key: string, value: unknown) => InstructionBox {
  return (id, key, value) =>
    InstructionBox.SetKeyValue(box({ object: parseId(kind, id), key: parseKey(key), value: parseValue(value) }));
}

function remover<K extends IdKind>(
  kind: K,
  box: (value: RemoveKeyValue<IdOf<K>>) => RemoveKeyValueBox,
): <T extends string>(id: IdText<K, T>, key: string) => InstructionBox {
  return (id, key) => InstructionBox.RemoveKeyValue(box({ object: parseId(kind, id), key: parseKey(key) }));
}

/**
 * Instructions that store a JSON value under a key. On an NFT they change its content.
 *
 * @example
 * setMetadata.account(client.account, "address", { street: "Rabbit Hole", number: 1 });
 */
export const setMetadata = {
  domain: setter("DomainId", SetKeyValueBox.Domain),
  account: setter("AccountId", SetKeyValueBox.Account),
  assetDefinition: setter("AssetDefinitionId", SetKeyValueBox.AssetDefinition),
  nft: setter("NftId", SetKeyValueBox.Nft),
  trigger: setter("TriggerId", SetKeyValueBox.Trigger),
};

/**
 * Instructions that remove a key. They fail if it is absent.
 *
 * @example
 * removeMetadata.account(client.account, "address");
 */
export const removeMetadata = {
  domain: remover("DomainId", RemoveKeyValueBox.Domain),
  account: remover("AccountId", RemoveKeyValueBox.Account),
  assetDefinition: remover("AssetDefinitionId", RemoveKeyValueBox.AssetDefinition),
  nft: remover("NftId", RemoveKeyValueBox.Nft),
  trigger: remover("TriggerId", RemoveKeyValueBox.Trigger),
};
