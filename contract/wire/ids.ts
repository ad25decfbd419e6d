// Ids, between the text that a contract holds and their bytes.
import { Reader, Writer } from "./scale";

/** The multihash prefix of each algorithm's keys, which ends with their length. */
const PREFIXES: StaticArray<string> = ["ed0120", "e70121", "ea0130", "eb0160"];

export function notAnId(text: string, example: string): void {
  throw new Error(`"${text}" is not an id such as ${example}`);
}

function hexDigit(code: i32): i32 {
  if (u32(code - 48) < 10) return code - 48;
  return u32((code | 0x20) - 97) < 6 ? (code | 0x20) - 87 : -1;
}

export function writeAccountId(out: Writer, id: string): Writer {
  const at = id.indexOf("@");
  let algorithm = PREFIXES.length - 1;
  while (algorithm >= 0 && !startsWithHex(id, PREFIXES[algorithm])) algorithm--;
  const length = 16 * hexDigit(id.charCodeAt(4)) + hexDigit(id.charCodeAt(5));
  if (algorithm < 0 || at != 6 + 2 * length || at == id.length - 1) notAnId(id, "ed0120...@wonderland");
  out
    .text(id.slice(at + 1))
    .byte(algorithm)
    .count(length);
  for (let digit = 6; digit < at; digit += 2) {
    const byte = (hexDigit(id.charCodeAt(digit)) << 4) | hexDigit(id.charCodeAt(digit + 1));
    if (byte < 0) notAnId(id, "ed0120...@wonderland");
    out.byte(byte);
  }
  return out;
}

function startsWithHex(text: string, prefix: string): bool {
  for (let at = 0; at < prefix.length; at++) {
    if (hexDigit(text.charCodeAt(at)) != hexDigit(prefix.charCodeAt(at))) return false;
  }
  return true;
}

function writeNamed(out: Writer, id: string, mark: string): Writer {
  const at = id.indexOf(mark);
  if (at <= 0 || at == id.length - 1 || at != id.lastIndexOf(mark)) notAnId(id, `name${mark}wonderland`);
  return out.text(id.slice(at + 1)).text(id.slice(0, at));
}

export function writeDefinitionId(out: Writer, id: string): Writer {
  return writeNamed(out, id, "#");
}

export function writeNftId(out: Writer, id: string): Writer {
  return writeNamed(out, id, "$");
}

export function writeAssetId(out: Writer, definition: string, account: string): Writer {
  return writeDefinitionId(writeAccountId(out, account), definition);
}

export function readPublicKey(reader: Reader): string {
  const prefix = PREFIXES[reader.byte()];
  return prefix + reader.hex(reader.count());
}

export function readAccountId(reader: Reader): string {
  const domain = reader.text();
  return `${readPublicKey(reader)}@${domain}`;
}

export function readDefinitionId(reader: Reader): string {
  const domain = reader.text();
  return `${reader.text()}#${domain}`;
}

export function readNftId(reader: Reader): string {
  const domain = reader.text();
  return `${reader.text()}$${domain}`;
}
