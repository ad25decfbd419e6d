import {
  describeRejection,
  type Hash,
  type SignedTransaction,
  type TransactionRejectionReason,
  type ValidationFail,
  validationFailCauses,
} from "../data-model/index.js";

/** What went wrong, for programs to match on. */
export type ErrorCode =
  | "INVALID_ARGUMENT"
  | "INVALID_CONFIG"
  | "SIGNING_FAILED"
  | "PEER_UNREACHABLE"
  | "UNAUTHORIZED"
  | "UNEXPECTED_REPLY"
  | "WRONG_CHAIN"
  | "TIMEOUT"
  | "ABORTED"
  | "TRANSACTION_REFUSED"
  | "TRANSACTION_REJECTED"
  | "TRANSACTION_EXPIRED"
  | "QUERY_FAILED"
  | "NOT_FOUND"
  | "NOT_UNIQUE"
  | "UNKNOWN_NAME"
  | "PROOF_REFUSED"
  | "SUBSCRIPTION_CLOSED"
  | "SUBSCRIPTION_OVERFLOW";

interface Guidance {
  readonly hint: string;
  readonly cause?: unknown;
}

/**
 * Every error of the SDK. Programs match on `code`; people read `message` and `hint`.
 *
 * @example
 * if (error instanceof ClientError) console.error(`${error.message}\n${error.hint}`);
 */
export class ClientError extends Error {
  override readonly name: string = "ClientError";
  readonly code: ErrorCode;
  /** What to do next. */
  readonly hint: string;

  constructor(code: ErrorCode, message: string, { hint, cause }: Guidance) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.hint = hint;
  }
}

/** `not-applied` is certain and final. With `unknown`, the transaction may be in the ledger, or get there yet. */
export type Outcome = "not-applied" | "unknown";

interface TransactionFacts extends Guidance {
  readonly hash: Hash;
  readonly outcome: Outcome;
  readonly transaction?: SignedTransaction | undefined;
  readonly reason?: TransactionRejectionReason | undefined;
}

/**
 * A transaction that is not known to be approved. Look at `outcome` before you try again.
 *
 * @example
 * try {
 *   await client.submit(payment);
 * } catch (error) {
 *   if (!(error instanceof TransactionError && error.outcome === "unknown" && error.transaction)) throw error;
 *   await client.submit(error.transaction); // The same bytes are never applied twice.
 * }
 */
export class TransactionError extends ClientError {
  override readonly name: string = "TransactionError";
  readonly hash: Hash;
  readonly outcome: Outcome;
  /** Why the ledger rejected it, when `code` is `TRANSACTION_REJECTED`. */
  readonly reason: TransactionRejectionReason | undefined;
  readonly #transaction: SignedTransaction | undefined;

  constructor(code: ErrorCode, message: string, facts: TransactionFacts) {
    super(code, message, facts);
    this.hash = facts.hash;
    this.outcome = facts.outcome;
    this.reason = facts.reason;
    this.#transaction = facts.transaction;
  }

  /** The signed transaction, unless only its hash was given. Logging the error leaves it out. */
  get transaction(): SignedTransaction | undefined {
    return this.#transaction;
  }
}

const INSTRUCTION_HINTS: Readonly<Record<string, string>> = {
  Repetition: "That is done already. Leave the instruction out, or use another id.",
  Find: "Check the id, or register what is missing first.",
  Math: "Check the amount against the balance and the supply.",
  Evaluate: "Write the amount with no more decimals than the asset's scale allows.",
};

function rejectionHint(reason: TransactionRejectionReason): string {
  if (reason.kind === "AccountDoesNotExist") return "Have the domain's owner register the signer's account first.";
  if (reason.kind === "Validation" && reason.value.kind === "NotPermitted") {
    return "Sign as the owner, or have the owner grant this account the permission.";
  }
  const failed =
    reason.kind === "Validation" && reason.value.kind === "InstructionFailed" ? reason.value.value.kind : "";
  return INSTRUCTION_HINTS[failed] ?? "Nothing was changed. Correct the instructions and submit them again.";
}

export function rejection(
  hash: Hash,
  reason: TransactionRejectionReason,
  transaction: SignedTransaction | undefined,
): TransactionError {
  const facts = { hash, outcome: "not-applied", transaction, reason, hint: rejectionHint(reason) } as const;
  return new TransactionError("TRANSACTION_REJECTED", `Transaction rejected: ${describeRejection(reason)}`, facts);
}

const QUERY_HINTS: Readonly<Record<string, string>> = {
  Find: "Check the id. A selected metadata key must be present in every row.",
  NotFound: "A peer forgets a query that is left idle. Read faster, lower fetchSize, or collect the rows with all().",
  FetchSizeTooBig: "Lower fetchSize: the query still returns every row.",
  CapacityLimit: "Run fewer queries at once, or try again shortly.",
  NotPermitted: "Query as an account that may read this.",
};

/** A query that the peer refused. */
export class QueryError extends ClientError {
  override readonly name: string = "QueryError";
  readonly reason: ValidationFail;

  constructor(reason: ValidationFail) {
    const hint = QUERY_HINTS[reason.kind === "QueryFailed" ? reason.value.kind : reason.kind];
    super("QUERY_FAILED", `Query failed: ${validationFailCauses(reason).at(-1)}`, {
      hint: hint ?? "Simplify the query, or look in the peer's log.",
    });
    this.reason = reason;
  }
}

export function messageOf(error: unknown): string {
  // Connecting to a name with several addresses fails with one error for each, and no message of its own.
  if (error instanceof AggregateError && error.errors.length > 0) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}
