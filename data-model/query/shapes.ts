import { SignedBlock } from "../block.js";
import { BlockHeader, blockHash } from "../block-header.js";
import type { Codec } from "../codec/codec.js";
import { option } from "../codec/collections.js";
import { text } from "../codec/primitives.js";
import { BlockHash, TransactionHash } from "../crypto/hash.js";
import { PublicKey } from "../crypto/public-key.js";
import { Account, Asset, AssetDefinition, Domain, Metadata, Nft, Permission, Role } from "../entities.js";
import { TransactionRejectionReason } from "../failures.js";
import {
  AccountId,
  AssetDefinitionId,
  AssetId,
  DomainId,
  domainOf,
  NftId,
  PeerId,
  RoleId,
  splitAccountId,
  splitAssetDefinitionId,
  splitAssetId,
  splitNftId,
  TriggerId,
} from "../ids.js";
import { Action, Trigger } from "../instructions.js";
import { Json } from "../json/json.js";
import { Name } from "../name.js";
import { Numeric } from "../numeric.js";
import { CommittedTransaction, SignedTransaction } from "../transaction.js";
import { type Field, shape, type Test } from "./shape.js";

function field<T, S extends { readonly codec: Codec<unknown> }>(
  target: S,
  get: (value: T, key: Name) => ReturnType<S["codec"]["read"]> | undefined,
): Field<T, S> {
  return { shape: target, get };
}

function test<T, O>(operand: Codec<O>, passes: (value: T, operand: O) => boolean): Test<T, O> {
  return { operand, passes };
}

function flag<T>(passes: (value: T) => boolean): Test<T, undefined> {
  return { operand: null, passes };
}

function equality<T extends string>(codec: Codec<T>): { readonly Equals: Test<T, T> } {
  return { Equals: test(codec, (value: T, operand) => value === operand) };
}

const itself = (value: string): string => value;

const name = shape("Name", Name, {
  column: "Name",
  testsName: "String",
  tests: {
    ...equality(text),
    Contains: test(text, (value: string, part) => value.includes(part)),
    StartsWith: test(text, (value: string, part) => value.startsWith(part)),
    EndsWith: test(text, (value: string, part) => value.endsWith(part)),
  },
});

const publicKey = shape("PublicKey", PublicKey, { column: "PublicKey", tests: equality(PublicKey) });
const numeric = shape("Numeric", Numeric, { column: "Numeric" });

const json = shape("Json", Json, {
  column: "Json",
  tests: { Equals: test(Json, (value: Json, operand) => value.equals(operand)) },
});

const metadata = shape("Metadata", Metadata, {
  column: "Metadata",
  fields: { Key: field(json, (map: Metadata, key) => map.get(key)) },
});

const ownMetadata = field(metadata, (entity: { readonly metadata: Metadata }) => entity.metadata);

const domainId = shape("DomainId", DomainId, {
  column: "DomainId",
  tests: equality(DomainId),
  fields: { Name: field(name, itself) },
});

const accountId = shape("AccountId", AccountId, {
  column: "AccountId",
  tests: equality(AccountId),
  fields: {
    Domain: field(domainId, domainOf),
    Signatory: field(publicKey, (id: AccountId) => splitAccountId(id).signatory),
  },
});

const assetDefinitionId = shape("AssetDefinitionId", AssetDefinitionId, {
  column: "AssetDefinitionId",
  tests: equality(AssetDefinitionId),
  fields: {
    Domain: field(domainId, domainOf),
    Name: field(name, (id: AssetDefinitionId) => splitAssetDefinitionId(id).name),
  },
});

const assetId = shape("AssetId", AssetId, {
  column: "AssetId",
  tests: equality(AssetId),
  fields: {
    Account: field(accountId, (id: AssetId) => splitAssetId(id).account),
    Definition: field(assetDefinitionId, (id: AssetId) => splitAssetId(id).definition),
  },
});

const nftId = shape("NftId", NftId, {
  column: "NftId",
  tests: equality(NftId),
  fields: { Domain: field(domainId, domainOf), Name: field(name, (id: NftId) => splitNftId(id).name) },
});

const roleId = shape("RoleId", RoleId, {
  column: "RoleId",
  tests: equality(RoleId),
  fields: { Name: field(name, itself) },
});

const triggerId = shape("TriggerId", TriggerId, {
  column: "TriggerId",
  tests: equality(TriggerId),
  fields: { Name: field(name, itself) },
});

const action = shape("Action", Action, { column: "Action", fields: { Metadata: ownMetadata } });

const headerHash = shape("BlockHeaderHash", BlockHash, { column: "BlockHeaderHash", tests: equality(BlockHash) });

const header = shape("BlockHeader", BlockHeader, {
  column: "BlockHeader",
  fields: { Hash: field(headerHash, blockHash) },
});

const transactionHash = shape("TransactionHash", TransactionHash, {
  column: "TransactionHash",
  tests: equality(TransactionHash),
});

const signedTransaction = shape("SignedTransaction", SignedTransaction, {
  column: "SignedTransaction",
  fields: {
    Hash: field(transactionHash, ({ hash }: SignedTransaction) => hash),
    Authority: field(accountId, ({ payload }: SignedTransaction) => payload.authority),
  },
});

const transactionError = shape("TransactionError", option(TransactionRejectionReason), {
  column: "TransactionRejectionReason",
  tests: { IsSome: flag((reason: TransactionRejectionReason | null) => reason !== null) },
});

/** The shape of each type that a query returns as a row. */
export const ROW_SHAPES = {
  Domain: shape("Domain", Domain, {
    column: "Domain",
    fields: { Id: field(domainId, ({ id }: Domain) => id), Metadata: ownMetadata },
  }),
  Account: shape("Account", Account, {
    column: "Account",
    fields: { Id: field(accountId, ({ id }: Account) => id), Metadata: ownMetadata },
  }),
  Asset: shape("Asset", Asset, {
    column: "Asset",
    fields: { Id: field(assetId, ({ id }: Asset) => id), Value: field(numeric, ({ value }: Asset) => value) },
  }),
  AssetDefinition: shape("AssetDefinition", AssetDefinition, {
    column: "AssetDefinition",
    fields: { Id: field(assetDefinitionId, ({ id }: AssetDefinition) => id), Metadata: ownMetadata },
  }),
  Nft: shape("Nft", Nft, {
    column: "Nft",
    fields: {
      Id: field(nftId, ({ id }: Nft) => id),
      Metadata: field(metadata, ({ content }: Nft) => content),
      AccountId: field(accountId, ({ owned_by }: Nft) => owned_by),
    },
  }),
  Role: shape("Role", Role, { column: "Role", fields: { Id: field(roleId, ({ id }: Role) => id) } }),
  RoleId: roleId,
  Permission: shape("Permission", Permission, { column: "Permission" }),
  PeerId: shape("PeerId", PeerId, { column: "Peer", fields: { PublicKey: field(publicKey, itself) } }),
  TriggerId: triggerId,
  Trigger: shape("Trigger", Trigger, {
    column: "Trigger",
    fields: {
      Id: field(triggerId, ({ id }: Trigger) => id),
      Action: field(action, (trigger: Trigger) => trigger.action),
    },
  }),
  CommittedTransaction: shape("CommittedTransaction", CommittedTransaction, {
    column: "CommittedTransaction",
    fields: {
      BlockHash: field(headerHash, ({ block_hash }: CommittedTransaction) => block_hash),
      Value: field(signedTransaction, ({ value }: CommittedTransaction) => value),
      Error: field(transactionError, ({ error }: CommittedTransaction) => error),
    },
  }),
  SignedBlock: shape("SignedBlock", SignedBlock, {
    column: "Block",
    tests: { IsEmpty: flag(({ payload }: SignedBlock) => payload.transactions.length === 0) },
    fields: { Header: field(header, ({ payload }: SignedBlock) => payload.header) },
  }),
  BlockHeader: header,
} as const;
