// Why the ledger refused something. `describe.ts` puts these into words.
import { type Codec, customise, type Infer, lazy } from "./codec/codec.js";
import { enumeration, tags } from "./codec/enum.js";
import { text } from "./codec/primitives.js";
import { struct, wrapper } from "./codec/struct.js";
import { BlockHash, TransactionHash } from "./crypto/hash.js";
import { PublicKey } from "./crypto/public-key.js";
import { Permission } from "./entities.js";
import {
  AccountId,
  AssetDefinitionId,
  AssetId,
  CustomParameterId,
  DomainId,
  NftId,
  PeerId,
  RoleId,
  TriggerId,
} from "./ids.js";
import { InstructionBox } from "./instructions.js";
import { mismatch } from "./json/expect.js";
import { Name } from "./name.js";
import { NumericSpec } from "./numeric.js";

export const FindError = enumeration("FindError", {
  Asset: AssetId,
  AssetDefinition: AssetDefinitionId,
  Nft: NftId,
  Account: AccountId,
  Domain: DomainId,
  MetadataKey: Name,
  Block: BlockHash,
  Transaction: TransactionHash,
  Peer: PeerId,
  Trigger: TriggerId,
  Role: RoleId,
  Permission,
  PublicKey,
});
export type FindError = Infer<typeof FindError>;

export const IdBox = enumeration("IdBox", {
  DomainId,
  AccountId,
  AssetDefinitionId,
  AssetId,
  NftId,
  PeerId,
  TriggerId,
  RoleId,
  Permission,
  CustomParameterId,
});
export type IdBox = Infer<typeof IdBox>;

export const InstructionType = tags("InstructionType", [
  "Register",
  "Unregister",
  "Mint",
  "Burn",
  "Transfer",
  "SetKeyValue",
  "RemoveKeyValue",
  "Grant",
  "Revoke",
  "ExecuteTrigger",
  "SetParameter",
  "Upgrade",
  "Log",
  "Custom",
]);
export type InstructionType = Infer<typeof InstructionType>;

export const QueryExecutionFail = enumeration("QueryExecutionFail", {
  Find: FindError,
  Conversion: text,
  NotFound: null,
  CursorMismatch: null,
  CursorDone: null,
  FetchSizeTooBig: null,
  InvalidSingularParameters: null,
  CapacityLimit: null,
});
export type QueryExecutionFail = Infer<typeof QueryExecutionFail>;

export const MathError = enumeration("MathError", {
  Overflow: null,
  NotEnoughQuantity: null,
  DivideByZero: null,
  NegativeValue: null,
  DomainViolation: null,
  Unknown: null,
  FixedPointConversion: text,
});
export type MathError = Infer<typeof MathError>;

export const InstructionEvaluationError = enumeration("InstructionEvaluationError", {
  Unsupported: InstructionType,
  PermissionParameter: text,
  Type: enumeration("TypeError", {
    AssetNumericSpec: struct("Mismatch<NumericSpec>", { expected: NumericSpec, actual: NumericSpec }),
  }),
});
export type InstructionEvaluationError = Infer<typeof InstructionEvaluationError>;

export const InvalidParameterError = enumeration("InvalidParameterError", { Wasm: text, TimeTriggerInThePast: null });
export type InvalidParameterError = Infer<typeof InvalidParameterError>;

export const InstructionExecutionError = enumeration("InstructionExecutionError", {
  Evaluate: InstructionEvaluationError,
  Query: QueryExecutionFail,
  Conversion: text,
  Find: FindError,
  Repetition: struct("RepetitionError", { instruction: InstructionType, id: IdBox }),
  Mintability: tags("MintabilityError", ["MintUnmintable", "ForbidMintOnMintable"]),
  Math: MathError,
  InvalidParameter: InvalidParameterError,
  InvariantViolation: text,
});
export type InstructionExecutionError = Infer<typeof InstructionExecutionError>;

export const ValidationFail = enumeration("ValidationFail", {
  NotPermitted: text,
  InstructionFailed: InstructionExecutionError,
  QueryFailed: QueryExecutionFail,
  TooComplex: null,
  InternalError: null,
});
export type ValidationFail = Infer<typeof ValidationFail>;

// Spelled out because an instruction can hold a filter that holds a rejection.
export interface InstructionExecutionFail {
  readonly instruction: InstructionBox;
  readonly reason: string;
}
export const InstructionExecutionFail: Codec<InstructionExecutionFail> = struct("InstructionExecutionFail", {
  instruction: lazy<InstructionBox>("InstructionBox", () => InstructionBox),
  reason: text,
});

export const TransactionRejectionReason = enumeration("TransactionRejectionReason", {
  AccountDoesNotExist: FindError,
  LimitCheck: wrapper("TransactionLimitError", "reason", text),
  Validation: ValidationFail,
  InstructionExecution: InstructionExecutionFail,
  WasmExecution: wrapper("WasmExecutionFail", "reason", text),
});
export type TransactionRejectionReason = Infer<typeof TransactionRejectionReason>;

export const TransactionStatus = enumeration("TransactionStatus", {
  Queued: null,
  Expired: null,
  Approved: null,
  Rejected: TransactionRejectionReason,
});
export type TransactionStatus = Infer<typeof TransactionStatus>;

export const BlockRejectionReason = customise(tags("BlockRejectionReason", ["ConsensusBlockRejection"]), {
  toJSON: () => null,
  fromJSON(json) {
    if (json !== null) throw mismatch("null", json);
    return "ConsensusBlockRejection";
  },
});

export const BlockStatus = enumeration("BlockStatus", {
  Created: null,
  Approved: null,
  Rejected: BlockRejectionReason,
  Committed: null,
  Applied: null,
});
export type BlockStatus = Infer<typeof BlockStatus>;
