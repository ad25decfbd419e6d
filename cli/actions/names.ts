// Names such as alice@wonderland, in what a command is given and in what it prints.
import { ClientError, mayHoldNames } from "../../client/node.js";
import {
  AccountId,
  type AccountName,
  type InstructionBox,
  type JsonValue,
  ValueError,
  withNames,
} from "../../data-model/index.js";
import { warn } from "../../kagami/failure.js";
import type { Context } from "../context.js";

/** More than a person reads. */
const MAX_LISTED = 200;
const LISTING_TIMEOUT_MS = 2000;
const ACCOUNT_AT_END = /(?:^|#)([0-9a-f]{6}[0-9A-F]{64,}@[\w.-]+)$/;

/** Runs `read`, which may now meet names where it parses account ids, and tells which it met. */
export function notingNames<T>(read: () => T): { value: T; names: AccountName[] } {
  const names = new Set<AccountName>();
  const note = (name: AccountName): AccountId => {
    names.add(name);
    return name;
  };
  return { value: withNames(note, read), names: [...names] };
}

/** Runs `read` again, with each of the names that it met standing for its account. */
export async function readWithIds<T>(context: Context, names: readonly AccountName[], read: () => T): Promise<T> {
  const accounts = new Map<AccountName, AccountId>();
  for (const name of names) {
    try {
      accounts.set(name, await (await context.client()).names.resolve(name));
    } catch (error) {
      if (!(error instanceof ClientError)) throw error;
      // On a network without Names it is a malformed id, and is refused as one.
      if (error.code === "INVALID_ARGUMENT") return read();
      if (error.code === "UNKNOWN_NAME") throw error;
      const message = `${name} is a name, and only a peer can say which account has it. ${error.message}`;
      throw new ClientError(error.code, message, { hint: `${error.hint} Or give the account's id.`, cause: error });
    }
  }
  context.mention([...accounts.values()]);
  return withNames((name) => accounts.get(name) ?? name, read);
}

/** For names inside payloads: those of permissions, proposals and modules. Without any, no config is needed. */
export async function withIds(
  context: Context,
  instructions: readonly InstructionBox[],
): Promise<readonly InstructionBox[]> {
  return mayHoldNames(instructions) ? (await context.client()).names.resolveIn(instructions) : instructions;
}

export function collectAccounts(json: JsonValue, accounts: Set<string>): void {
  if (accounts.size >= MAX_LISTED) return;
  if (typeof json === "object" && json !== null) {
    for (const member of Object.values(json)) collectAccounts(member, accounts);
  }
  const account = typeof json === "string" ? ACCOUNT_AT_END.exec(json)?.[1] : undefined;
  if (account !== undefined && isAccount(account)) accounts.add(account);
}

function isAccount(text: string): boolean {
  try {
    return AccountId.parse(text) === text;
  } catch (error) {
    if (error instanceof ValueError) return false;
    throw error;
  }
}

/** The command has succeeded by now, so a failure here must not be taken for its own. */
export async function listNames(context: Context, accounts: ReadonlySet<string>): Promise<void> {
  if (accounts.size === 0) return;
  try {
    const names = await (await context.client()).names.of(accounts, { timeoutMs: LISTING_TIMEOUT_MS });
    for (const [account, name] of names) process.stderr.write(`${name} is ${account}\n`);
  } catch (error) {
    if (!(error instanceof ClientError)) throw error;
    if (context.globals.names) warn(`Cannot list the names. ${error.message}`);
  }
}
