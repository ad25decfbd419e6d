import { type JsonValue, stringifyJson } from "../../data-model/index.js";
import { print } from "../../kagami/io.js";

// JSON leaves these bare, but they can steer a terminal, or hide or reorder what a person is about to sign.
const UNSEEN = /[\u007f-\u009f\p{Cf}\u2028\u2029]/gu;

function escaped(character: string): string {
  return character.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function jsonText(json: JsonValue, indent = 2): string {
  return stringifyJson(json, { indent }).replace(UNSEEN, escaped);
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
