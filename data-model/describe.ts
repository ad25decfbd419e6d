// Failures in words. Each function gives a chain of causes, from the headline down to the detail.
// Programs written for Iroha match on the headlines and on several details, so those are its texts.
import type { Permission } from "./entities.js";
import type {
  FindError,
  InstructionEvaluationError,
  InstructionExecutionError,
  MathError,
  QueryExecutionFail,
  TransactionRejectionReason,
  ValidationFail,
} from "./failures.js";

const SUBJECTS: Readonly<Record<FindError["kind"], string>> = {
  Asset: "asset",
  AssetDefinition: "asset definition",
  Nft: "NFT",
  Account: "account",
  Domain: "domain",
  MetadataKey: "metadata key",
  Block: "block",
  Transaction: "transaction",
  Peer: "peer",
  Trigger: "trigger",
  Role: "role",
  Permission: "permission",
  PublicKey: "public key",
};

const MATH: Readonly<Record<MathError["kind"], string>> = {
  Overflow: "The result is out of range, or cannot be held without rounding",
  NotEnoughQuantity: "Not enough quantity to transfer/burn",
  DivideByZero: "Division by zero",
  NegativeValue: "The result would be negative",
  DomainViolation: "The operand is outside the operation's domain",
  Unknown: "Unknown arithmetic error",
  FixedPointConversion: "The number cannot be converted",
};

const QUERY: Readonly<Record<Exclude<QueryExecutionFail["kind"], "Find" | "Conversion">, string>> = {
  NotFound: "The cursor is unknown, finished or expired",
  CursorMismatch: "The cursor is not at that position",
  CursorDone: "The cursor has no more items",
  FetchSizeTooBig: "The fetch size is above the limit of 10000",
  InvalidSingularParameters: "A singular query takes no filter, sorting or paging",
  CapacityLimit: "The peer has too many open cursors",
};

function named(id: string | Permission): string {
  return `\`${typeof id === "string" ? id : `${id.name} ${id.payload.text}`}\``;
}

function missing({ kind, value }: FindError): string {
  return `Failed to find ${SUBJECTS[kind]}: ${named(value)}`;
}

function evaluation({ kind, value }: InstructionEvaluationError): string {
  if (kind === "Unsupported") return `\`${value}\` is not supported here`;
  if (kind === "PermissionParameter") return `The permission lacks its parameter: ${value}`;
  const { expected, actual } = value.value;
  return `The amount is written with scale ${actual.scale}, but the asset allows at most ${expected.scale}`;
}

export function queryFailureCauses(fail: QueryExecutionFail): string[] {
  if (fail.kind === "Find") return [missing(fail.value)];
  return [fail.kind === "Conversion" ? `The stored value has another type: ${fail.value}` : QUERY[fail.kind]];
}

export function instructionErrorCauses({ kind, value }: InstructionExecutionError): string[] {
  switch (kind) {
    case "Evaluate":
      return ["Evaluation failed", evaluation(value)];
    case "Query":
      return ["Query failed", ...queryFailureCauses(value)];
    case "Conversion":
      return [`Conversion Error: ${value}`];
    case "Find":
      return ["Entity missing", missing(value)];
    case "Repetition":
      return ["Repeated instruction", `Repetition of \`${value.instruction}\` for id ${named(value.id.value)}`];
    case "Mintability":
      return [
        "Mintability violation",
        value === "MintUnmintable" ? "This asset cannot be minted any more" : "This asset must stay mintable",
      ];
    case "Math":
      return ["Illegal math operation", MATH[value.kind]];
    case "InvalidParameter":
      return ["Invalid instruction parameter", value.kind === "Wasm" ? value.value : "The schedule starts in the past"];
    case "InvariantViolation":
      return [`Iroha invariant violation: ${value}`];
  }
}

export function validationFailCauses(fail: ValidationFail): string[] {
  switch (fail.kind) {
    case "NotPermitted":
      return [`Operation is not permitted: ${fail.value}`];
    case "InstructionFailed":
      return ["Instruction execution failed", ...instructionErrorCauses(fail.value)];
    case "QueryFailed":
      return ["Query execution failed", ...queryFailureCauses(fail.value)];
    case "TooComplex":
      return ["The operation is too complex: it needs more work or deeper nesting than the ledger allows"];
    case "InternalError":
      return ["The executor failed"];
  }
}

export function rejectionCauses({ kind, value }: TransactionRejectionReason): string[] {
  switch (kind) {
    case "AccountDoesNotExist":
      return ["Account does not exist", missing(value)];
    case "LimitCheck":
      return ["Failure during limits check", value.reason];
    case "Validation":
      return ["Validation failed", ...validationFailCauses(value)];
    case "InstructionExecution":
      return ["Instruction execution failed", value.reason];
    case "WasmExecution":
      return ["WebAssembly execution failed", value.reason];
  }
}

/** The deepest cause of a rejection, which is the one that a person can act on. */
export function describeRejection(reason: TransactionRejectionReason): string {
  return rejectionCauses(reason).at(-1) as string;
}
