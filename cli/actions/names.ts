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

interface Noted<T> {
  readonly value: T;
  readonly names: readonly AccountName[];
}

/** Runs `read`, which may now meet names where it parses account ids, and tells which it met. */
export function notingNames<T>(read: () => T): Noted<T> {
  const names = new Set<AccountName>();
  const note = (name: AccountName): AccountId => {
    names.add(name);
    return name;
  };
  return { value: withNames(note, read), names: [...names] };
}

/** A value with ids in place of its names. */
export interface Resolved<T> {
  readonly value: T;
  /** To go before any instructions that are made of it. They check that the names still stand for those ids. */
  readonly checks: readonly InstructionBox[];
}

function noNames(name: AccountName): never {
  throw new ValueError(`${name} is not an account id such as ed0120…@wonderland, and this network has no names`);
}

/** `undefined` on a network without Names. */
async function lookUp(
  context: Context,
  names: readonly AccountName[],
): Promise<Map<AccountName, AccountId> | undefined> {
  try {
    return await (await context.client()).names.resolveAll(names);
  } catch (error) {
    if (!(error instanceof ClientError) || error.code === "UNKNOWN_NAME") throw error;
    if (error.code === "INVALID_ARGUMENT") return undefined;
    const message = `${names[0]} is a name, and only a peer can say which account has it. ${error.message}`;
    throw new ClientError(error.code, message, { hint: `${error.hint} Or give the account's id.`, cause: error });
  }
}

/** If `read` has met names, runs it again with each standing for its account. */
export async function readWithIds<T>(
  context: Context,
  { value, names }: Noted<T>,
  read: () => T,
): Promise<Resolved<T>> {
  if (names.length === 0) return { value, checks: [] };
  const accounts = await lookUp(context, names);
  // There a name is a malformed id, and `read` refuses it as one, with the flag or the field that holds it.
  if (accounts === undefined) return { value: withNames(noNames, read), checks: [] };
  context.mention([...accounts.values()]);
  return { value: withNames((name) => accounts.get(name) ?? name, read), checks: context.sdk.names.expect(accounts) };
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
