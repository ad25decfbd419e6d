export type { Work } from "./effort.js";
export { answerSingular, type Batch, continueQuery, type OpenQuery, startQuery } from "./engine.js";
export { QueryFailure, queryFailed } from "./failure.js";
export { QUERY_LIMITS, type QueryLimits } from "./limits.js";
export type { View } from "./source.js";
