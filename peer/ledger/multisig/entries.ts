// A multisig account's spec and proposals, which are JSON in its metadata. Under the built-in executor only this
// folder writes under those keys, but a custom one may have left anything there.
import {
  type AccountId,
  compareAccountIds,
  FindError,
  type Hash,
  InstructionBox,
  Json,
  type JsonValue,
  MULTISIG_PROPOSAL_PREFIX,
  MULTISIG_SPEC_KEY,
  MultisigInstructionBox,
  multisigRole,
  type Name,
  QueryExecutionFail,
  quote,
  stringifyJson,
  ValidationFail,
} from "../../../data-model/index.js";
import type { Effects } from "../call.js";
import { ACCOUNT_METADATA } from "../instructions/account.js";
import { changeMetadata } from "../instructions/metadata.js";
import { parseMetered } from "../json-cost.js";
import { FOREIGN_ENTRIES } from "../limits.js";
import { invalid, type Refusal } from "../refusal.js";
import { accounts, roles } from "../world/tables.js";
import type { World } from "../world/world.js";

/** JSON integers beyond 2^53 are read as `bigint`. */
type Integer = number | bigint;

export type Spec = {
  readonly signatories: Readonly<Record<AccountId, number>>;
  readonly quorum: number;
  readonly transaction_ttl_ms: Integer;
};

/** A `MultisigProposalValue` whose instructions stay JSON until they run. */
export type Entry = {
  readonly instructions: readonly JsonValue[];
  readonly proposed_at_ms: Integer;
  readonly expires_at_ms: Integer;
  readonly approvals: readonly AccountId[];
  /** `null` for a proposal. For a relay, whether it has passed its approval up. */
  readonly is_relayed: boolean | null;
};

/** Where an entry is, which is also what an `Approve` of it says. */
export interface Place {
  readonly account: AccountId;
  readonly instructions_hash: Hash;
}

function keyOf({ instructions_hash }: Place): Name {
  return MULTISIG_PROPOSAL_PREFIX + instructions_hash;
}

function notFound(what: FindError): Refusal {
  return invalid(ValidationFail.QueryFailed(QueryExecutionFail.Find(what)));
}

type Fields = Readonly<Record<string, unknown>>;

export function hasFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isInteger(value: unknown): boolean {
  return typeof value === "bigint" || Number.isSafeInteger(value);
}

function isSpec({ signatories, quorum, transaction_ttl_ms }: Fields): boolean {
  const weights = hasFields(signatories) ? Object.values(signatories) : [undefined];
  return weights.every(Number.isSafeInteger) && Number.isSafeInteger(quorum) && isInteger(transaction_ttl_ms);
}

function isEntry({ instructions, proposed_at_ms, expires_at_ms, approvals, is_relayed }: Fields): boolean {
  return (
    Array.isArray(instructions) &&
    [proposed_at_ms, expires_at_ms].every(isInteger) &&
    Array.isArray(approvals) &&
    approvals.every((approver) => typeof approver === "string") &&
    (is_relayed === null || typeof is_relayed === "boolean")
  );
}

function findValue(world: World, account: AccountId, key: Name, isSound: (fields: Fields) => boolean): unknown {
  const metadata = world.get(accounts, account)?.metadata;
  if (metadata === undefined) throw notFound(FindError.Account(account));
  const value = metadata.get(key);
  if (value === undefined) throw notFound(FindError.MetadataKey(key));
  const json: unknown = parseMetered(world.meter, value.text);
  if (hasFields(json) && isSound(json)) return json;
  throw invalid(ValidationFail.QueryFailed(QueryExecutionFail.Conversion(`${quote(key)} of ${account} is malformed`)));
}

function hasValue(world: World, account: AccountId, key: Name): boolean {
  return world.get(accounts, account)?.metadata.has(key) === true;
}

export function findSpec(world: World, account: AccountId): Spec {
  return findValue(world, account, MULTISIG_SPEC_KEY, isSpec) as Spec;
}

/** In id order, as the spec lists them. */
export function signatoriesOf(world: World, account: AccountId): AccountId[] {
  return Object.keys(findSpec(world, account).signatories) as AccountId[];
}

export function isMultisig(world: World, account: AccountId): boolean {
  return world.has(roles, multisigRole(account)) && hasValue(world, account, MULTISIG_SPEC_KEY);
}

/** Whether an account is too full for entries that other accounts put there. */
export function isCrowded(world: World, account: AccountId): boolean {
  const keys = world.get(accounts, account)?.metadata.size ?? 0;
  return keys > FOREIGN_ENTRIES.keys || world.sizeOf(accounts, account) > FOREIGN_ENTRIES.bytes;
}

export function hasEntry(world: World, place: Place): boolean {
  return hasValue(world, place.account, keyOf(place));
}

export function findEntry(world: World, place: Place): Entry {
  return findValue(world, place.account, keyOf(place), isEntry) as Entry;
}

/** Writes the fields in Iroha's order, which is not the alphabet's. */
export function writeEntry(effects: Effects, place: Place, entry: Entry): void {
  const { instructions, proposed_at_ms, expires_at_ms, is_relayed } = entry;
  const approvals = [...new Set(entry.approvals)].sort(compareAccountIds);
  const value = Json.fromText(stringifyJson({ instructions, proposed_at_ms, expires_at_ms, approvals, is_relayed }));
  changeMetadata(effects, ACCOUNT_METADATA, { object: place.account, key: keyOf(place) }, value);
}

export function removeEntry(effects: Effects, place: Place): void {
  changeMetadata(effects, ACCOUNT_METADATA, { object: place.account, key: keyOf(place) }, undefined);
}

/** The instruction that approves an entry. Its payload has sorted keys and no spaces, which fixes its hash. */
export function approvalOf(place: Place): InstructionBox {
  return InstructionBox.Custom({
    payload: Json.fromJSON(MultisigInstructionBox.toJSON(MultisigInstructionBox.Approve(place))),
  });
}
