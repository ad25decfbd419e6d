// Each stored value ends in a CRC-32 of its table's name, its key and itself, so it is intact in its own place only.
import { crc32 } from "node:zlib";
import { TABLES, type TableName } from "./engine.js";

export const CHECKSUM_BYTES = 4;

/** The CRC-32 of any bytes followed by their own, little-endian. */
const RESIDUE = 0x2144df1c;
const SEEDS = Object.fromEntries(TABLES.map((table) => [table, crc32(table)])) as Record<TableName, number>;

export function withChecksum(table: TableName, key: Uint8Array, value: Uint8Array): Buffer {
  const stored = Buffer.allocUnsafe(value.length + CHECKSUM_BYTES);
  const ofKey = crc32(key, SEEDS[table]);
  stored.set(value);
  // Given an empty array, zlib may start again from zero.
  stored.writeUInt32LE(value.length === 0 ? ofKey : crc32(value, ofKey), value.length);
  return stored;
}

export function isIntact(table: TableName, key: Uint8Array, stored: Uint8Array): boolean {
  return stored.length >= CHECKSUM_BYTES && crc32(stored, crc32(key, SEEDS[table])) === RESIDUE;
}

export function failsChecksum(table: TableName): string {
  return `an entry of the table \`${table}\` fails its checksum`;
}
