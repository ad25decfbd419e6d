// The kinds of field that forms have. Each reads its text, or throws what is wrong with it.
import {
  AccountId,
  AssetDefinitionId,
  isAccountName,
  type Json,
  type List,
  NftId,
  Numeric,
  PublicKey,
  splitAssetId,
} from "hifumi/client";
import { Metadata, parseJson } from "hifumi/data-model";
import { hasNames } from "../state/names.js";
import { reader } from "../state/reader.js";
import type { FieldLook } from "../ui/field.js";

/** The names that a form's fields have looked up, with what they found. */
export type LookedUp = Map<string, AccountId>;

export interface FieldSpec<T> extends FieldLook {
  /** Is given trimmed text, which is empty only in an optional field. */
  read(text: string, lookedUp: LookedUp): T | Promise<T>;
  initial?(me: AccountId): string;
  suggest?(me: AccountId): Promise<readonly string[]>;
}

const SUGGESTIONS = 50;

async function ids<Id>(list: List<{ readonly id: Id }>): Promise<Id[]> {
  return (await list.page({ limit: SUGGESTIONS })).items.map(({ id }) => id);
}

export function readName(text: string): string {
  if (/\s/.test(text)) throw new Error("A name cannot hold spaces. Try looking_glass for “looking glass”.");
  if (/[@#$]/.test(text)) throw new Error("A name cannot hold @, # or $.");
  return text;
}

function readId<T>(parse: (text: string) => T, mark: string, form: string): (text: string) => T {
  return (text) => {
    if (!text.includes(mark)) throw new Error(`Write it as ${form}.`);
    return parse(text);
  };
}

export function name(placeholder: string): FieldSpec<string> {
  return { label: "Name", placeholder, hint: "Without spaces, @, # or $. It cannot be changed later.", read: readName };
}

export const domain: FieldSpec<string> = {
  label: "Domain",
  hint: "One that you own, or whose owner has given you the permission.",
  read: readName,
  initial: (me) => me.slice(me.indexOf("@") + 1),
  suggest: (owner) => ids(reader.value.domains({ owner })),
};

export const publicKey: FieldSpec<PublicKey> = {
  label: "Public key",
  kind: "id",
  placeholder: "ed0120…",
  hint: "That of whoever will hold the account. Their private key is not needed.",
  read: (text) => PublicKey.from(text),
};

async function readAccount(text: string, lookedUp: LookedUp): Promise<AccountId> {
  if (!isAccountName(text)) return readId(AccountId.parse, "@", "a name or a public key, then @ and a domain")(text);
  const id = await reader.value.names.resolve(text);
  lookedUp.set(text, id);
  return id;
}

/** A name is looked up as the form is previewed, so what is signed holds the id that was shown. */
export function account(label: string, mine: boolean): FieldSpec<AccountId> {
  return {
    label,
    kind: "id",
    placeholder: "alice@wonderland, or ed0120…@wonderland",
    read: readAccount,
    initial: (me) => (mine ? me : ""),
    async suggest() {
      const accounts = await ids(reader.value.accounts());
      const names = hasNames.value ? await reader.value.names.of(accounts) : undefined;
      return accounts.map((id) => names?.get(id) ?? id);
    },
  };
}

export const label: FieldSpec<string> = {
  label: "Name",
  placeholder: "alice",
  hint: "A letter, then letters, digits, _ or -. The account’s domain is added to it.",
  read(text) {
    if (isAccountName(`${text}@domain`)) return text;
    throw new Error("Write a letter and up to 31 more letters, digits, _ or -, without the domain.");
  },
};

export const term: FieldSpec<number | undefined> = {
  label: "Lasts, in days",
  kind: "amount",
  optional: true,
  hint: "Leave it empty for a name that never expires.",
  read(text) {
    if (text === "") return undefined;
    if (/^[1-9]\d{0,4}$/.test(text)) return Number(text) * 86_400_000;
    throw new Error("Write a whole number of days, such as 365.");
  },
};

export function asset(suggest: (me: AccountId) => Promise<readonly string[]>): FieldSpec<AssetDefinitionId> {
  const read = readId(AssetDefinitionId.parse, "#", "a name, # and a domain");
  return { label: "Asset", placeholder: "rose#wonderland", read, suggest };
}

export const ownedAsset = asset((owner) => ids(reader.value.assetDefinitions({ owner })));

export const heldAsset = asset(async (account) => {
  return (await ids(reader.value.assets({ account }))).map((id) => splitAssetId(id).definition);
});

export const ownedNft: FieldSpec<NftId> = {
  label: "NFT",
  placeholder: "watch$wonderland",
  read: readId(NftId.parse, "$", "a name, $ and a domain"),
  suggest: (owner) => ids(reader.value.nfts({ owner })),
};

export function readAmount(text: string): Numeric {
  // `1,500` is a thousand times more in one country than in the next, so it is not guessed at.
  if (/^\d*\.?\d+$/.test(text)) return Numeric.from(text);
  throw new Error("Write digits only, with a point before any decimals: 1500 or 0.25.");
}

export const amount: FieldSpec<Numeric> = {
  label: "Amount",
  kind: "amount",
  placeholder: "0",
  read(text) {
    if (readAmount(text).isZero()) throw new Error("The amount must be above zero.");
    return readAmount(text);
  },
};

export const scale: FieldSpec<number | undefined> = {
  label: "Decimals",
  kind: "amount",
  optional: true,
  hint: "0 for whole units, 2 for cents. Leave it empty to allow any.",
  read(text) {
    if (text === "") return undefined;
    if (/^\d+$/.test(text) && Number(text) <= 28) return Number(text);
    throw new Error("Write a whole number from 0 to 28.");
  },
};

export const mintable: FieldSpec<"Infinitely" | "Once"> = {
  label: "Can be minted",
  options: { Infinitely: "Any number of times", Once: "Once, which fixes the supply" },
  initial: () => "Infinitely",
  read: (text) => (text === "Once" ? text : "Infinitely"),
};

export function metadata(label: string): FieldSpec<ReadonlyMap<string, Json>> {
  return {
    label,
    kind: "json",
    optional: true,
    placeholder: '{ "motto": "Jam tomorrow" }',
    hint: "A JSON object. Whoever can read the ledger can read this.",
    read(text) {
      if (text === "") return new Map();
      if (!text.startsWith("{")) throw new Error('Write a JSON object, such as { "colour": "red" }.');
      return Metadata.fromJSON(parseJson(text));
    },
  };
}
