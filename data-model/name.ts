import { alias, constrain } from "./codec/codec.js";
import { text } from "./codec/primitives.js";
import { type TextCodec, textForm } from "./codec/text-form.js";
import { toUtf8 } from "./text.js";

/** The longest name, in UTF-8 bytes. */
export const MAX_NAME_BYTES = 65_536;

// Unicode's White_Space, written out so that no Node version reads it differently.
const WHITE_SPACE = /[\t-\r \u0085\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]/;
const RESERVED = /[@#$]/;

// Nearly every name is short, printable ASCII past `$`, which a loop confirms faster than the checks below.
function isPlain(name: string): boolean {
  if (name.length === 0 || name.length > 64) return false;
  for (let i = 0; i < name.length; i++) {
    const unit = name.charCodeAt(i);
    if (unit <= 0x24 || unit === 0x40 || unit > 0x7e) return false;
  }
  return true;
}

// Iroha's client test suites match on the first three texts.
function nameFault(name: string): string | undefined {
  if (isPlain(name)) return undefined;
  if (name === "") return "Empty `Name`";
  if (WHITE_SPACE.test(name)) return "White space not allowed in `Name` constructs";
  if (RESERVED.test(name)) {
    return "The `@` character is reserved for `account@domain` constructs, `#` for `asset#domain`, and `$` — for `nft$domain`.";
  }
  if (name.length * 3 > MAX_NAME_BYTES && toUtf8(name).length > MAX_NAME_BYTES) {
    return `A \`Name\` may be at most ${MAX_NAME_BYTES} bytes long`;
  }
  return undefined;
}

function checkedText(name: string, fault: (value: string) => string | undefined): TextCodec<string> {
  const checked = constrain(alias(name, text), fault);
  return textForm(checked, { ...checked, parse: checked.fromJSON });
}

/** Non-empty text without white space, `@`, `#` or `$`. */
export type Name = string;
export const Name: TextCodec<Name> = checkedText("Name", nameFault);

// A segment of under two bytes: nothing, or one ASCII character.
const SHORT_SEGMENT = /\/[^/\u0080-\uffff]?(?:\/|$)/;

function segmentsFault(segments: string): string | undefined {
  return SHORT_SEGMENT.test(segments) ? "IPFS cid is too short" : undefined;
}

function ipfsPathFault(path: string): string | undefined {
  const [start, root, key] = path.split("/", 3);
  if (start !== "") return segmentsFault(`/${path}`);
  if (root === undefined) return "Expected root type, but nothing found";
  if (key === undefined) return "Expected at least one content id";
  if (root === "ipns") return segmentsFault(path.slice(`/ipns/${key}`.length));
  if (root === "ipfs" || root === "ipld") return segmentsFault(path);
  return "Unexpected root type, expected `ipfs`, `ipld` or `ipns`";
}

/** `/ipfs/x`, `/ipld/x`, `/ipns/x` or a bare `x`, then any further segments. */
export type IpfsPath = string;
export const IpfsPath: TextCodec<IpfsPath> = checkedText("IpfsPath", (path) =>
  path.length > MAX_NAME_BYTES ? `An IPFS path may be at most ${MAX_NAME_BYTES} characters long` : ipfsPathFault(path),
);

export type ChainId = string;
export const ChainId = alias("ChainId", text);
