import { ClientError, type KeyPair } from "hifumi/client";
import { readName } from "../forms/fields.js";
import { actAs, holdsSecret, identityOf, NOT_A_SECRET } from "../state/identity.js";

export function readDomain(typed: string): string {
  if (typed.trim() === "") throw new Error("Give the domain that the account is in.");
  if (holdsSecret(typed)) throw new Error(NOT_A_SECRET);
  return readName(typed.trim());
}

/** A closed peer answers that it does not know the reader. */
async function isRegistered(signer: KeyPair, domain: string): Promise<boolean> {
  const { account, reader } = identityOf(signer, domain);
  try {
    return (await reader.account(account)) !== null;
  } catch (error) {
    if (error instanceof ClientError && error.message.includes("is not one")) return false;
    throw error;
  }
}

/** Acts as this key's account from now on, if there is one. */
export async function adopt(signer: KeyPair, domain: string): Promise<void> {
  if (!(await isRegistered(signer, domain))) {
    throw new Error("This key has no account in that domain. Check the domain, or have its owner register the key.");
  }
  actAs(signer, domain);
}
