// Joins JSON that was printed piece by piece, since printing a large tree at once would hold up the peer.
import { type JsonObject, stringifyJson } from "../../../../data-model/index.js";

export function list(items: readonly string[]): string {
  return `[${items.join(",")}]`;
}

/** The members of `tree` in their order, with `printed` in place of those of the same name. */
export function object(tree: JsonObject, printed: Readonly<Record<string, string>>): string {
  const members = Object.entries(tree).map(([name, value]) => `"${name}":${printed[name] ?? stringifyJson(value)}`);
  return `{${members.join(",")}}`;
}
