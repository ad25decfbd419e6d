import { alias, constrain } from "./codec/codec.js";
import { text } from "./codec/primitives.js";
import { type TextCodec, textForm } from "./codec/text-form.js";
import { toUtf8 } from "./text.js";

/** The longest name, in UTF-8 bytes. */
export const MAX_NAME_BYTES = 65_536;

// Unicode's White_Space, written out so that no Node version reads it differently.
const WHITE_SPACE = /[\t-\r \u0085\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]/;
const RESERVED = /[@#$]/;

// Iroha's client test suites match on the first three texts.
function nameFault(name: string): string | undefined {
  if (name === "") return "Empty `Name`";
  if (WHITE_SPACE.test(name)) return "White space not allowed in `Name` constructs";
  if (RESERVED.test(name)) {
    return "The `@` character is reserved for `account@domain` constructs, `#` for `asset#domain`, and `$` — for `nft$domain`.";
  }
  if (!name.isWellFormed()) return "A `Name` may not hold an unpaired surrogate";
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

function ipfsPathFault(path: string): string | undefined {
  let segments = path.split("/");
  if (segments[0] === "") {
    const [, root, key, ...rest] = segments;
    if (root === undefined) return "Expected root type, but nothing found";
    if (key === undefined) return "Expected at least one content id";
    if (!["ipfs", "ipld", "ipns"].includes(root)) return "Unexpected root type, expected `ipfs`, `ipld` or `ipns`";
    segments = root === "ipns" ? rest : [key, ...rest];
  }
  const tooShort = (segment: string): boolean => segment.length < 2 && toUtf8(segment).length < 2;
  return segments.some(tooShort) ? "IPFS cid is too short" : undefined;
}

/** `/ipfs/x`, `/ipld/x`, `/ipns/x` or a bare `x`, then any further segments. */
export type IpfsPath = string;
export const IpfsPath: TextCodec<IpfsPath> = checkedText("IpfsPath", (path) =>
  path.length > MAX_NAME_BYTES ? `An IPFS path may be at most ${MAX_NAME_BYTES} characters long` : ipfsPathFault(path),
);

export type ChainId = string;
export const ChainId = alias("ChainId", text);
