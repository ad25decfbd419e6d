import { SignedBlock } from "../block.js";
import { BlockHeader } from "../block-header.js";
import type { Infer } from "../codec/codec.js";
import { option, vec } from "../codec/collections.js";
import { enumeration } from "../codec/enum.js";
import { nonZero, text, u64 } from "../codec/primitives.js";
import { struct } from "../codec/struct.js";
import { BlockHash, TransactionHash } from "../crypto/hash.js";
import { PublicKey } from "../crypto/public-key.js";
import { Account, Asset, AssetDefinition, Domain, Metadata, Nft, Permission, Role } from "../entities.js";
import { TransactionRejectionReason } from "../failures.js";
import { AccountId, AssetDefinitionId, AssetId, DomainId, NftId, PeerId, RoleId, TriggerId } from "../ids.js";
import { Action, Trigger } from "../instructions.js";
import { Json } from "../json/json.js";
import { Name } from "../name.js";
import { Numeric } from "../numeric.js";
import { ExecutorDataModel, Parameter, Parameters } from "../parameters.js";
import { CommittedTransaction, SignedTransaction } from "../transaction.js";

/** One selector's values for one batch of rows. */
export const QueryOutputBatchBox = enumeration("QueryOutputBatchBox", {
  PublicKey: vec(PublicKey),
  String: vec(text),
  Metadata: vec(Metadata),
  Json: vec(Json),
  Numeric: vec(Numeric),
  Name: vec(Name),
  DomainId: vec(DomainId),
  Domain: vec(Domain),
  AccountId: vec(AccountId),
  Account: vec(Account),
  AssetId: vec(AssetId),
  Asset: vec(Asset),
  AssetDefinitionId: vec(AssetDefinitionId),
  AssetDefinition: vec(AssetDefinition),
  NftId: vec(NftId),
  Nft: vec(Nft),
  Role: vec(Role),
  Parameter: vec(Parameter),
  Permission: vec(Permission),
  CommittedTransaction: vec(CommittedTransaction),
  SignedTransaction: vec(SignedTransaction),
  TransactionHash: vec(TransactionHash),
  TransactionRejectionReason: vec(option(TransactionRejectionReason)),
  Peer: vec(PeerId),
  RoleId: vec(RoleId),
  TriggerId: vec(TriggerId),
  Trigger: vec(Trigger),
  Action: vec(Action),
  Block: vec(SignedBlock),
  BlockHeader: vec(BlockHeader),
  BlockHeaderHash: vec(BlockHash),
});
export type QueryOutputBatchBox = Infer<typeof QueryOutputBatchBox>;

/** An open query's id, and the number of rows delivered so far. */
export const ForwardCursor = struct("ForwardCursor", { query: text, cursor: nonZero(u64) });
export type ForwardCursor = Infer<typeof ForwardCursor>;

export const QueryOutput = struct("QueryOutput", {
  batch: struct("QueryOutputBatchBoxTuple", { tuple: vec(QueryOutputBatchBox) }),
  remaining_items: u64,
  continue_cursor: option(ForwardCursor),
});
export type QueryOutput = Infer<typeof QueryOutput>;

export const SingularQueryOutputBox = enumeration("SingularQueryOutputBox", { ExecutorDataModel, Parameters });
export type SingularQueryOutputBox = Infer<typeof SingularQueryOutputBox>;

export const QueryResponse = enumeration("QueryResponse", { Singular: SingularQueryOutputBox, Iterable: QueryOutput });
export type QueryResponse = Infer<typeof QueryResponse>;
