// Why the ledger refused something, in plain words.
import { describeRejection, splitAssetId, type TransactionRejectionReason } from "hifumi/client";
import type { FindError, IdBox, InstructionExecutionError } from "hifumi/data-model";
import type { VNode } from "vue";
import { Prose } from "../ui/text.js";
import { counted } from "./format.js";
import { memberAt } from "./module.js";
import { holder, isSubject, link, named, own, permission, say, snippet } from "./sentence.js";

function missing({ kind, value }: FindError): VNode | undefined {
  if (kind === "MetadataKey") return say`There is no metadata under the key ${snippet(value)}.`;
  if (kind === "Asset") return say`${holder(value)} holds no ${link("asset", splitAssetId(value).definition)}.`;
  return kind !== "Permission" && isSubject(kind) ? say`There is no ${named(kind, value)}.` : undefined;
}

function repeated(instruction: string, { kind, value }: IdBox): VNode | undefined {
  if (kind === "Permission")
    return instruction === "Grant" ? say`The ${permission(value)} is granted already.` : undefined;
  const subject = kind.replace(/Id$/, "");
  if (!isSubject(subject)) return undefined;
  if (instruction === "Register") return say`The ${named(subject, value)} exists already.`;
  return instruction === "Grant" ? say`The ${named(subject, value)} is granted already.` : undefined;
}

const ACCOUNT_IN_TEXT = /(?<=^| )([0-9a-f]{6}[0-9A-F]{64,192}@[^\s@#$]+)(?= |$)/;
const LONGEST_LINKED = 600;

/** A reason in the ledger's or a module's words, with the accounts in it as links. */
function told(text: string): VNode {
  const parts = text.length > LONGEST_LINKED ? [text] : text.split(ACCOUNT_IN_TEXT);
  return <>{parts.map((part, i) => (i % 2 === 1 ? link("account", part) : <Prose text={part} />))}</>;
}

function forbidden(text: string): VNode {
  const [, law, domain, why = ""] = /^Law ([\w-]+\/\w+) of domain "([^"\\]+)": (.*)$/s.exec(text) ?? [];
  if (law === undefined || domain === undefined) return say`The signer is not allowed to do this: ${told(text)}`;
  return say`It breaks the law ${memberAt(law)} of ${link("domain", domain)}: ${told(why)}`;
}

function failed({ kind, value }: InstructionExecutionError): VNode | undefined {
  if (kind === "Find") return missing(value);
  if (kind === "Repetition") return repeated(value.instruction, value.id);
  if (kind === "InvariantViolation") return told(value);
  if (kind === "Math" && value.kind === "NotEnoughQuantity") return say`The balance is too low for this amount.`;
  if (kind === "Math" && value.kind === "Overflow") return say`The result would be too large to hold exactly.`;
  if (kind !== "Evaluate" || value.kind !== "Type") return undefined;
  const decimals = value.value.value.expected.scale ?? 0;
  return decimals === 0
    ? say`This asset comes in whole units, and the amount has decimals.`
    : say`This asset allows ${own(counted(decimals, "decimal"))}, and the amount has more.`;
}

function words({ kind, value }: TransactionRejectionReason): VNode | undefined {
  if (kind === "AccountDoesNotExist") return say`The signer has no account. A domain’s owner must register one first.`;
  if (kind !== "Validation") return undefined;
  if (value.kind === "NotPermitted") return forbidden(value.value);
  return value.kind === "InstructionFailed" ? failed(value.value) : undefined;
}

/** Where there are no plainer words, these are the ledger's own. */
export function Reason({ reason }: { reason: TransactionRejectionReason }): VNode {
  return <span class="sentence">{words(reason) ?? <Prose text={describeRejection(reason)} />}</span>;
}
