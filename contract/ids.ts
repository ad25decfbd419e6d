// Ids are strings, written as in the SDK: `wonderland`, `ed0120…@wonderland`, `rose#wonderland`, `badge$wonderland`.
import { readAccountId, writeAccountId } from "./wire/ids";
import { Reader, Writer } from "./wire/scale";

/** Checks an account's id, and spells it as the ledger does, so that `==` can compare it with `context.authority`. */
export function accountId(text: string): string {
  return readAccountId(new Reader(writeAccountId(new Writer().u32(0), text).pointer));
}

/** The domain of an account, an asset definition or an NFT. */
export function domainOf(id: string): string {
  return id.slice(max(id.lastIndexOf("@"), max(id.lastIndexOf("#"), id.lastIndexOf("$"))) + 1);
}
