// An unsigned transaction is a `TransactionPayload`, and a signed one a `SignedTransaction`, each in Iroha's JSON form.
// The file holds no second copy of anything, so what a person reads in it is what gets signed.
import { decodeTextFile, SignedTransaction, TransactionPayload } from "../../data-model/index.js";
import { reasonOf } from "../../kagami/failure.js";
import { BadInput } from "../exit.js";
import { fromJson } from "./convert.js";
import { readSource } from "./input.js";
import { parseJson5 } from "./json5.js";

export interface TransactionFile {
  readonly payload: TransactionPayload;
  /** Its signature has been checked. */
  readonly signed?: SignedTransaction;
}

/** The version byte of a `SignedTransaction` as the SDK stores it, which starts no text. */
const SCALE_VERSION = 1;

function decode(bytes: Uint8Array): TransactionFile {
  const withPayload = (signed: SignedTransaction): TransactionFile => ({ payload: signed.payload, signed });
  if (bytes[0] === SCALE_VERSION) return withPayload(SignedTransaction.decode(bytes));
  const json = parseJson5(decodeTextFile(bytes));
  if (Object.hasOwn(Object(json), "version")) return withPayload(fromJson(SignedTransaction, json, true));
  return { payload: fromJson(TransactionPayload, json, true) };
}

export async function readTransactionFile(path: string): Promise<TransactionFile> {
  const bytes = await readSource("a transaction", path === "-" ? undefined : path);
  try {
    return decode(bytes);
  } catch (error) {
    throw new BadInput(
      `Cannot read a transaction from ${path === "-" ? "stdin" : path}: ${reasonOf(error)}`,
      "Give a file from `transaction create` or `transaction sign`. Once signed, it cannot be edited.",
    );
  }
}
