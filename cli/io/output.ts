import { type JsonValue, stringifyJson } from "../../data-model/index.js";
import { escapeUnseen } from "../../files/printable.js";
import { print } from "../../kagami/io.js";

export function jsonText(json: JsonValue, indent = 2): string {
  return escapeUnseen(stringifyJson(json, { indent }));
}

/** Prints indented JSON. An array goes item by item, since a long list may not fit one string. */
export function show(json: JsonValue): void {
  if (!Array.isArray(json) || json.length === 0) {
    print(jsonText(json));
    return;
  }
  let text = "[";
  for (const [index, item] of json.entries()) {
    text += `${index === 0 ? "" : ","}\n  ${jsonText(item).replaceAll("\n", "\n  ")}`;
    if (text.length < 1 << 16) continue;
    process.stdout.write(text);
    text = "";
  }
  print(text, "]");
}
