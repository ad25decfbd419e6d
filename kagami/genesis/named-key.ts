import { GENESIS_DOMAIN, type Genesis, PublicKey } from "../../data-model/index.js";
import { attempt } from "../failure.js";

const GENESIS_ACCOUNT = new RegExp(`([0-9a-f]{64,})@${GENESIS_DOMAIN}$`, "i");

/** A file that hands on what genesis has registered names the genesis account, and so its key. */
export function keyNamedIn({ instructions }: Genesis, file: string): PublicKey | undefined {
  for (const { kind, value } of instructions) {
    const key = kind === "Transfer" ? GENESIS_ACCOUNT.exec(value.value.source)?.[1] : undefined;
    if (key !== undefined) return attempt(file, () => PublicKey.parse(key));
  }
  return undefined;
}
