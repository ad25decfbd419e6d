// The parts that instructions and events are both told with.
import { type AssetId, type Json, type Numeric, type Permission, splitAssetId } from "hifumi/client";
import { Parameter, stringifyJson } from "hifumi/data-model";
import type { VNode, VNodeChild } from "vue";
import type { Kind } from "../paths.js";
import { Amount, Link } from "../ui/links.js";
import { Name } from "../ui/text.js";

/** The kind of each subject, by its name on the wire, with its noun. */
export const SUBJECTS = {
  Account: ["account", "account"],
  AssetDefinition: ["asset", "asset"],
  Domain: ["domain", "domain"],
  Nft: ["nft", "NFT"],
  Peer: ["peer", "peer"],
  Role: ["role", "role"],
  Trigger: ["trigger", "trigger"],
} as const satisfies Record<string, readonly [Kind, string]>;

export type Subject = keyof typeof SUBJECTS;

export function isSubject(name: string): name is Subject {
  return Object.hasOwn(SUBJECTS, name);
}

/** A template whose gaps hold elements. A user's text never goes in bare. */
export function say(words: TemplateStringsArray, ...gaps: (VNode | undefined)[]): VNode {
  return <>{words.flatMap((word, i): VNodeChild[] => [word, gaps[i]])}</>;
}

/** Our own words, for a gap. */
export function own(words: string): VNode {
  return <>{words}</>;
}

export function link(kind: Kind, id: string | bigint): VNode {
  return <Link kind={kind} id={id} />;
}

/** Such as `domain wonderland`. */
export function named(subject: Subject, id: string): VNode {
  const [kind, noun] = SUBJECTS[subject];
  return say`${own(noun)} ${link(kind, id)}`;
}

export function holder(asset: AssetId): VNode {
  return link("account", splitAssetId(asset).account);
}

/** Such as `5 rose#wonderland`. */
export function quantity(amount: Numeric, asset: AssetId, sign?: "+" | "−"): VNode {
  return say`${<Amount value={amount} sign={sign} />} ${link("asset", splitAssetId(asset).definition)}`;
}

export function snippet(text: string): VNode {
  return (
    <code>
      <Name text={text} limit={80} />
    </code>
  );
}

export function payload({ text }: Json): VNode | undefined {
  return text === "null" || text === "{}" ? undefined : say` with ${snippet(text)}`;
}

/** What Iroha's tokens are about, by the one member of their payload. */
const SCOPES = new Map<string | undefined, Kind>([
  ["account", "account"],
  ["authority", "account"],
  ["asset_definition", "asset"],
  ["domain", "domain"],
  ["nft", "nft"],
  ["trigger", "trigger"],
]);

function scope(about: Json): VNode | undefined {
  const [, member, id] = /^\{"(\w+)":"([^"\\]+)"\}$/.exec(about.text) ?? [];
  const kind = SCOPES.get(member);
  return kind === undefined || id === undefined ? payload(about) : say` for ${link(kind, id)}`;
}

export function permission({ name, payload: about }: Permission): VNode {
  return say`permission ${snippet(name)}${scope(about)}`;
}

export function parameter(value: Parameter): VNode {
  return snippet(stringifyJson(Parameter.toJSON(value)));
}
