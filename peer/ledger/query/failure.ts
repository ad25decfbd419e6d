import { type QueryExecutionFail, ValidationFail } from "../../../data-model/index.js";

/** Why a query has no answer, as its client is told. */
export class QueryFailure extends Error {
  override readonly name = "QueryFailure";
  readonly fail: ValidationFail;

  constructor(fail: ValidationFail) {
    super(fail.kind);
    this.fail = fail;
  }
}

export function queryFailed(fail: QueryExecutionFail): QueryFailure {
  return new QueryFailure(ValidationFail.QueryFailed(fail));
}

export function queryTooComplex(): QueryFailure {
  return new QueryFailure(ValidationFail.TooComplex);
}
