// A module's parameters, events and entries, which are JSON of any shape, on one line.
import { type AccountId, JsonFloat, type JsonObject, type JsonValue, stringifyJson } from "hifumi/data-model";
import type { VNode } from "vue";
import { Name } from "../ui/text.js";
import { link, say, snippet } from "./sentence.js";

const MEMBERS = 6;
const ACCOUNT = /^[0-9a-f]{6}[0-9A-F]{64,192}@[^\s@#$]+$/;

export function isObject(json: JsonValue): json is JsonObject {
  return typeof json === "object" && json !== null && !(json instanceof JsonFloat) && !Array.isArray(json);
}

export function membersOf(json: JsonValue): [string, JsonValue][] | undefined {
  return isObject(json) ? Object.entries(json) : undefined;
}

export function isAccount(json: JsonValue): json is AccountId {
  return typeof json === "string" && ACCOUNT.test(json);
}

/** At any depth, as values or as keys. */
export function accountsIn(json: JsonValue): AccountId[] {
  const parts = Array.isArray(json) ? json : (membersOf(json)?.flat(1) as JsonValue[] | undefined);
  return parts?.flatMap(accountsIn) ?? (isAccount(json) ? [json] : []);
}

function joined(parts: readonly VNode[], count: number): VNode {
  const more = count > parts.length && <span class="muted"> and {count - parts.length} more</span>;
  return <>{[parts.map((part, i) => [i > 0 && ", ", part]), more]}</>;
}

/** Accounts are links. All else is set apart from our own words. */
export function datum(json: JsonValue): VNode {
  if (isAccount(json)) return link("account", json);
  if (Array.isArray(json) && json.some(isAccount)) return joined(json.slice(0, MEMBERS).map(datum), json.length);
  return snippet(typeof json === "string" && json.trim() !== "" ? json : stringifyJson(json));
}

/** Such as `: message hi, to alice@wonderland`, or nothing if there is nothing to say. */
export function particulars(json: JsonValue): VNode | undefined {
  const members = membersOf(json)?.filter(([, value]) => value !== null);
  if (json === null || members?.length === 0) return undefined;
  if (members === undefined) return say`: ${datum(json)}`;
  const parts = members.slice(0, MEMBERS).map(([key, value]) => (
    <>
      <span class="muted">
        <Name text={key} limit={24} />
      </span>{" "}
      {datum(value)}
    </>
  ));
  return say`: ${joined(parts, members.length)}`;
}
