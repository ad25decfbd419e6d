// The names that both entry points export.
export type {
  Account,
  Algorithm,
  Amount,
  Asset,
  AssetDefinition,
  BlockHeader,
  CommittedTransaction,
  Domain,
  InstructionBox,
  KeyInput,
  Metadata,
  ModuleDescription,
  Nft,
  Parameters as LedgerParameters,
  Permission,
  Predicate,
  Role,
  SignedBlock,
  Signer,
  Status,
  TransactionRejectionReason,
  TransactionReport,
  Trigger,
} from "../data-model/index.js";
export {
  AccountId,
  AssetDefinitionId,
  AssetId,
  assetId,
  DomainId,
  decryptKeyFile,
  describeRejection,
  encryptKeyFile,
  Hash,
  isAccountName,
  Json,
  KeyPair,
  NftId,
  Numeric,
  PublicKey,
  RoleId,
  SignedTransaction,
  splitAccountId,
  splitAssetId,
  TransactionPayload,
  TriggerId,
} from "../data-model/index.js";
export type { LogSettings } from "./admin.js";
export type { BlocksOptions, Client } from "./client.js";
export type { RequestOptions } from "./deadline.js";
export { ClientError, type ErrorCode, type Outcome, QueryError, TransactionError } from "./errors.js";
export { committedEventJson, type EmittedEvent } from "./events/committed.js";
export { type ChangeEvent, flattenEvent, type LedgerEvent } from "./events/event.js";
export { type EventFilter, type EventOf, on } from "./events/filters.js";
export type { CommittedEvent, Following, FollowOptions, FollowState } from "./events/follow.js";
export type { EventMatch } from "./events/match.js";
export type { SubscribeOptions, Subscription } from "./events/subscription.js";
export type { Instructions, MetadataInput } from "./input.js";
export { burn, mint, transfer } from "./instructions/assets.js";
export { removeMetadata, setMetadata } from "./instructions/metadata.js";
export { multisig, type Proposal } from "./instructions/multisig.js";
export { names } from "./instructions/names.js";
export { grant, permission, revoke } from "./instructions/permissions.js";
export { register, unregister } from "./instructions/register.js";
export {
  custom,
  executeTrigger,
  log,
  type ParameterName,
  setCustomParameter,
  setParameter,
  upgrade,
} from "./instructions/system.js";
export type { PluginDescription } from "./modules/endpoints.js";
export type { EventOfModule, ModuleClient } from "./modules/module-client.js";
export type { NameDirectory, NameEntry } from "./names/directory.js";
export { mayHoldNames } from "./names/replace.js";
export { and, not, or } from "./query/fields.js";
export type { Query } from "./query/query.js";
export { type ClientOptions, createReadProof, type Identity } from "./session.js";
export type { BatchedOptions, Batcher, BatcherOptions } from "./transactions/batcher.js";
export type { BulkOptions, BulkResult } from "./transactions/bulk.js";
export { type DraftOptions, draftTransaction, signDraft } from "./transactions/draft.js";
export { type DryRunOptions, type DryRunRequest, DryRunResult } from "./transactions/dry-run.js";
export type { SignOptions } from "./transactions/sign.js";
export type { SubmitOptions, TransactionReceipt } from "./transactions/submit.js";
