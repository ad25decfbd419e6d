export type TomlValue = string | number | bigint | boolean | readonly TomlValue[];

/** Settings as a TOML file nests them, such as `{ queue: { capacity: 10 } }`. */
export interface TomlTable {
  readonly [key: string]: TomlValue | TomlTable | undefined;
}

function isTable(value: TomlTable[string]): value is TomlTable {
  return typeof value === "object" && !Array.isArray(value);
}

/** `base` with `overrides` laid over it, key by key. */
export function mergeTables(base: TomlTable, overrides: TomlTable): TomlTable {
  const merged = Object.entries(overrides).map(([key, value]) => {
    const under = base[key];
    return [key, isTable(under) && isTable(value) ? mergeTables(under, value) : (value ?? under)];
  });
  return { ...base, ...Object.fromEntries(merged) };
}

function formatValue(value: TomlValue): string {
  // TOML's basic strings are JSON's, but for DEL, which it wants escaped.
  if (typeof value === "string") return JSON.stringify(value).replaceAll("\u007f", "\\u007f");
  if (typeof value !== "object") return String(value);
  return value.length === 0 ? "[]" : `[\n${value.map((item) => `  ${formatValue(item)},\n`).join("")}]`;
}

function formatKey(key: string): string {
  return /^[\w-]+$/.test(key) ? key : formatValue(key);
}

export function formatToml(table: TomlTable, path: readonly string[] = []): string {
  let values = path.length === 0 ? "" : `\n[${path.map(formatKey).join(".")}]\n`;
  let sections = "";
  for (const [key, value] of Object.entries(table)) {
    if (isTable(value)) sections += formatToml(value, [...path, key]);
    else if (value !== undefined) values += `${formatKey(key)} = ${formatValue(value)}\n`;
  }
  return values + sections;
}
