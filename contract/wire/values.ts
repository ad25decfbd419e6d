// Amounts, metadata and entities, to and from their bytes.
import { Amount } from "../amount";
import { Account, Asset, AssetDefinition, Domain, Metadata, Nft, Permission } from "../entities";
import { Json } from "../json";
import { readAccountId, readDefinitionId, readNftId } from "./ids";
import { sortedKeys } from "./json-text";
import { Reader, Writer } from "./scale";

export const MINTABLE: StaticArray<string> = ["Infinitely", "Once", "Not"];

export function writeAmount(out: Writer, amount: Amount): Writer {
  return out.natural(amount.mantissa).count(amount.scale);
}

export function writeMetadata(out: Writer, metadata: Metadata | null): Writer {
  if (metadata === null) return out.count(0);
  const keys = sortedKeys(metadata.keys());
  out.count(keys.length);
  for (let at = 0; at < keys.length; at++) out.text(keys[at]).text(metadata.get(keys[at]).text);
  return out;
}

export function writePermission(out: Writer, permission: Permission): Writer {
  return out.text(permission.name).text(permission.payload.text);
}

export function readName(reader: Reader): string {
  return reader.text();
}

export function readJson(reader: Reader): Json {
  return Json.fromText(reader.text());
}

export function readAmount(reader: Reader): Amount {
  const mantissa = reader.natural();
  return new Amount(mantissa, reader.count());
}

export function readMetadata(reader: Reader): Metadata {
  const metadata = new Map<string, Json>();
  for (let left = reader.count(); left > 0; left--) {
    const key = reader.text();
    metadata.set(key, readJson(reader));
  }
  return metadata;
}

function readLogoAndMetadata(reader: Reader): Metadata {
  if (reader.some()) reader.skip(reader.count());
  return readMetadata(reader);
}

// AssemblyScript evaluates the fields of a literal in the order in which they are written.

export function readDomain(reader: Reader): Domain {
  return { id: reader.text(), metadata: readLogoAndMetadata(reader), owned_by: readAccountId(reader) };
}

export function readAccount(reader: Reader): Account {
  return { id: readAccountId(reader), metadata: readMetadata(reader) };
}

export function readDefinition(reader: Reader): AssetDefinition {
  return {
    id: readDefinitionId(reader),
    scale: reader.some() ? i32(min(reader.u32(), u32(i32.MAX_VALUE))) : -1,
    mintable: MINTABLE[reader.byte()],
    metadata: readLogoAndMetadata(reader),
    owned_by: readAccountId(reader),
    total_quantity: readAmount(reader),
  };
}

export function readAsset(reader: Reader): Asset {
  return { account: readAccountId(reader), definition: readDefinitionId(reader), value: readAmount(reader) };
}

export function readNft(reader: Reader): Nft {
  return { id: readNftId(reader), content: readMetadata(reader), owned_by: readAccountId(reader) };
}

export function readPermission(reader: Reader): Permission {
  return { name: reader.text(), payload: readJson(reader) };
}
