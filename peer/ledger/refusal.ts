import {
  type FindError,
  type IdBox,
  InstructionExecutionError,
  type InstructionType,
  InvalidParameterError,
  MathError,
  quote,
  TransactionRejectionReason,
  ValidationFail,
  ValueError,
} from "../../data-model/index.js";

/** Thrown to end a transaction or a trigger run. Refusals are routine, so this is no `Error` and takes no stack trace. */
export class Refusal {
  readonly reason: TransactionRejectionReason;

  constructor(reason: TransactionRejectionReason) {
    this.reason = reason;
  }
}

export function invalid(fail: ValidationFail): Refusal {
  return new Refusal(TransactionRejectionReason.Validation(fail));
}

export function denied(text: string): Refusal {
  return invalid(ValidationFail.NotPermitted(text));
}

export function tooComplex(): Refusal {
  return invalid(ValidationFail.TooComplex);
}

export function failed(error: InstructionExecutionError): Refusal {
  return invalid(ValidationFail.InstructionFailed(error));
}

export function missing(what: FindError): Refusal {
  return failed(InstructionExecutionError.Find(what));
}

export function repeated(instruction: InstructionType, id: IdBox): Refusal {
  return failed(InstructionExecutionError.Repetition({ instruction, id }));
}

export function violation(text: string): Refusal {
  return failed(InstructionExecutionError.InvariantViolation(text));
}

export function overflow(): Refusal {
  return failed(InstructionExecutionError.Math(MathError.Overflow));
}

export function badModule(text: string): Refusal {
  return failed(InstructionExecutionError.InvalidParameter(InvalidParameterError.Wasm(text)));
}

/** Refuses `amount` if it is above `limit`. `what` is a plural, such as "bytes in one role". */
export function requireAtMost(amount: number, limit: number, what: string): void {
  if (amount > limit) throw violation(`The limit is ${limit} ${what}, and this would make ${amount}`);
}

/** Why a piece of work was refused. Any other error is this peer's own fault and no result, so it is thrown on. */
export function reasonFor(error: unknown): TransactionRejectionReason {
  if (error instanceof Refusal) return error.reason;
  // A value made from a user's can be outside its type: the role of a multisig account in a very long domain, say.
  if (error instanceof ValueError) return violation(`The result cannot be stored: ${quote(error.reason)}`).reason;
  throw error;
}

/** As `reasonFor`, for one instruction or query. */
export function failFor(error: unknown): ValidationFail {
  const reason = reasonFor(error);
  return reason.kind === "Validation" ? reason.value : ValidationFail.InternalError;
}
