import type { z } from "zod";
import { SignedTransaction, withoutCurveChecks } from "../../../data-model/index.js";
import { wire } from "./schemas.js";

/** A signed transaction in JSON, as its bytes. `Backend.decodeTransaction` has yet to check its keys and signature. */
export const transactionBytes: z.ZodType<Uint8Array> = wire(
  SignedTransaction,
  (json) => withoutCurveChecks(() => SignedTransaction.fromJSON(json)).bytes,
);
