// Turns what callers write into the data model's values, or into an error that says what was wanted.
import {
  AccountId,
  type Amount,
  AssetDefinitionId,
  AssetId,
  CustomParameterId,
  DomainId,
  Hash,
  type Infer,
  InstructionBox,
  Json,
  keepingNames,
  type Metadata,
  Name,
  NftId,
  Numeric,
  PublicKey,
  quote,
  RoleId,
  TriggerId,
  ValueError,
} from "../data-model/index.js";
import { ClientError } from "./errors.js";
import type { IdDescriptions, IdKind } from "./id-text.js";

/** Keys with JSON values, as a plain object. Metadata that came from a query fits too. */
export type MetadataInput = Readonly<Record<string, unknown>> | Metadata;

/** One instruction, or several that succeed or fail together. */
export type Instructions = InstructionBox | readonly InstructionBox[];

const ID_CODECS = {
  DomainId,
  AccountId,
  AssetDefinitionId,
  AssetId,
  NftId,
  RoleId,
  TriggerId,
  CustomParameterId,
  PublicKey,
  Hash,
};

const WANTED: IdDescriptions = {
  DomainId: "a domain id, such as wonderland",
  AccountId: "an account id, such as ed0120…@wonderland",
  AssetDefinitionId: "an asset definition id, such as rose#wonderland",
  AssetId: "an asset id, such as rose##ed0120…@wonderland",
  NftId: "an NFT id, such as badge$wonderland",
  RoleId: "a role id, such as AUDITOR",
  TriggerId: "a trigger id, such as daily_rose",
  CustomParameterId: "a parameter id, such as fee_rate",
  PublicKey: "a public key, such as ed0120…",
  Hash: "a hash of 64 hex digits",
};

export type IdOf<K extends IdKind> = Infer<(typeof ID_CODECS)[K]>;

/** Shortens long runs of hex, because people paste private keys where ids belong. */
export function withoutKeys(text: string): string {
  return text.replace(/([0-9a-f]{10})[0-9a-f]{14,}/gi, "$1…");
}

export function invalid(message: string, hint: string): ClientError {
  return new ClientError("INVALID_ARGUMENT", withoutKeys(message), { hint });
}

/** Runs a conversion of the data model, and reports its refusal as the caller's mistake. */
export function checked<T>(subject: string, hint: string, convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    throw error instanceof ValueError ? invalid(`Invalid ${subject}: ${error.message}`, hint) : error;
  }
}

/** The canonical spelling of an id. A name stays in an account's place, until `client/names/` replaces it. */
export function parseId<K extends IdKind>(kind: K, text: unknown): IdOf<K> {
  return keepingNames(() => parseStrictId(kind, text));
}

/** As `parseId`, where no name can stand: for an account that is new, or is about to get its name. */
export function parseStrictId<K extends IdKind>(kind: K, text: unknown): IdOf<K> {
  try {
    return ID_CODECS[kind].parse(text as string) as IdOf<K>;
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    const shown = typeof text === "string" ? quote(withoutKeys(text)) : "The value";
    throw invalid(`${shown} is not ${WANTED[kind].replace(/,.*/, "")}: ${error.message}`, `Give ${WANTED[kind]}.`);
  }
}

export function optionalId<K extends IdKind>(kind: K, text: unknown): IdOf<K> | null {
  return text === undefined ? null : parseId(kind, text);
}

export function parseAmount(amount: Amount): Numeric {
  const hint = 'Write a whole amount as 42 or 42n, and any other as text, such as "0.25".';
  return checked("amount", hint, () => Numeric.from(amount));
}

export function parseKey(key: string): Name {
  return checked("metadata key", "A key is not empty and holds no white space, @, # or $.", () => Name.parse(key));
}

export function parseValue(value: unknown): Json {
  return checked("JSON value", "Give null, a boolean, a number, text, an array or a plain object.", () =>
    Json.of(value),
  );
}

export function parseMetadata(input: MetadataInput = {}): Metadata {
  if (typeof input !== "object" || input === null || Array.isArray(input)) {
    throw invalid("Metadata must be an object", 'Write it as { colour: "red" }.');
  }
  const entries: [string, unknown][] = input instanceof Map ? [...input] : Object.entries(input);
  const given = entries.filter(([, value]) => value !== undefined);
  return new Map(given.map(([key, value]) => [parseKey(key), parseValue(value)]));
}

const MAX_U64 = 2n ** 64n - 1n;
export const MAX_U32 = 2n ** 32n - 1n;

export function parseInteger(name: string, value: number | bigint, least: bigint, most = MAX_U64): bigint {
  const whole = typeof value === "bigint" || Number.isSafeInteger(value);
  if (whole && value >= least && value <= most) return BigInt(value);
  const range = most === MAX_U64 ? `${least} or more` : `from ${least} to ${most}`;
  throw invalid(`Invalid ${name}: ${quote(String(value))}`, `Give a whole number, ${range}.`);
}

export function oneOrMany<T>(items: T | readonly T[]): readonly T[] {
  return Array.isArray(items) ? items : [items as T];
}

/** Refuses an empty list, and anything in it that is not an instruction at all. */
export function parseInstructions(instructions: Instructions): readonly InstructionBox[] {
  const list = oneOrMany(instructions);
  const hint = 'Make instructions with the builders, such as register.domain("looking_glass").';
  if (list.length === 0) throw invalid("There must be at least one instruction", hint);
  const stray = list.findIndex((item) => !Object.hasOwn(InstructionBox, item?.kind));
  if (stray >= 0) throw invalid(`Item ${stray} is not an instruction`, hint);
  return [...list];
}
