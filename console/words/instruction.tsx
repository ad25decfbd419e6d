// What an instruction asks for, in one sentence.
import type { InstructionBox, Json } from "hifumi/client";
import {
  type Executable,
  type GrantBox,
  type MintBox,
  MultisigInstructionBox,
  moduleCallOf,
  parseJson,
  type RegisterBox,
  type TransferBox,
} from "hifumi/data-model";
import type { VNode } from "vue";
import { counted } from "./format.js";
import { callWords } from "./module.js";
import { isNameCheck } from "./names.js";
import { holder, link, named, own, parameter, payload, permission, quantity, say, snippet } from "./sentence.js";

function registration({ kind, value }: RegisterBox): VNode {
  if (kind === "Peer") return named(kind, value.object);
  if (kind !== "Role") return named(kind, value.object.id);
  return say`${named(kind, value.object.inner.id)} for ${link("account", value.object.grant_to)}`;
}

function supply({ kind, value }: MintBox, direction: string): VNode {
  return kind === "Asset"
    ? say`${quantity(value.object, value.destination)} ${own(direction)} ${holder(value.destination)}`
    : say`${own(counted(value.object, "run"))} of ${named("Trigger", value.destination)}`;
}

function movement({ kind, value }: TransferBox): VNode {
  const to = link("account", value.destination);
  return kind === "Asset"
    ? say`${quantity(value.object, value.source)} from ${holder(value.source)} to ${to}`
    : say`${named(kind, value.object)} from ${link("account", value.source)} to ${to}`;
}

function right({ kind, value }: GrantBox, direction: string): VNode {
  const what = kind === "Role" ? named(kind, value.object) : permission(value.object);
  const whom = kind === "RolePermission" ? named("Role", value.destination) : link("account", value.destination);
  return say`${what} ${own(direction)} ${whom}`;
}

function custom(json: Json): VNode {
  let step: MultisigInstructionBox;
  try {
    step = MultisigInstructionBox.fromJSON(parseJson(json.text));
  } catch {
    return say`Run a custom instruction${payload(json)}`;
  }
  const account = link("account", step.value.account);
  if (step.kind === "Register") return say`Register the multisig account ${account}`;
  if (step.kind === "Approve") return say`Approve the proposal ${snippet(step.value.instructions_hash)} of ${account}`;
  return say`Propose ${own(counted(step.value.instructions.length, "instruction"))} to the signatories of ${account}`;
}

function words(instruction: InstructionBox): VNode {
  const { kind, value } = instruction;
  switch (kind) {
    case "Register":
      return say`Register ${registration(value)}`;
    case "Unregister":
      return say`Unregister ${named(value.kind, value.value.object)}`;
    case "Mint":
      return say`Mint ${supply(value, "to")}`;
    case "Burn":
      return say`Burn ${supply(value, "from")}`;
    case "Transfer":
      return say`Transfer ${movement(value)}`;
    case "SetKeyValue": {
      const { object, key, value: json } = value.value;
      return say`Set ${snippet(key)} of ${named(value.kind, object)} to ${snippet(json.text)}`;
    }
    case "RemoveKeyValue":
      return say`Remove ${snippet(value.value.key)} from ${named(value.kind, value.value.object)}`;
    case "Grant":
      return say`Grant ${right(value, "to")}`;
    case "Revoke":
      return say`Revoke ${right(value, "from")}`;
    case "ExecuteTrigger":
      return say`Run ${named("Trigger", value.trigger)}${payload(value.args)}`;
    case "SetParameter":
      return say`Set the parameter ${parameter(value)}`;
    case "Upgrade":
      return say`Set the executor to ${own(counted(value.executor.wasm.length, "byte"))} of WebAssembly`;
    case "Log":
      return say`Log ${snippet(value.msg)} at level ${own(value.level)}`;
    case "Custom": {
      const call = moduleCallOf(instruction);
      return call === undefined ? custom(value.payload) : callWords(call);
    }
  }
}

export function InstructionWords({ instruction }: { instruction: InstructionBox }): VNode {
  return <span class="sentence">{words(instruction)}</span>;
}

/** The first instruction after any checks of names, and how many follow. */
export function Summary({ executable: { kind, value } }: { executable: Executable }): VNode {
  if (kind === "Wasm") return <span>Run a WebAssembly contract of {counted(value.length, "byte")}</span>;
  const start = Math.max(
    0,
    value.findIndex((instruction) => !isNameCheck(instruction)),
  );
  const [first, more] = [value[start], value.length - start - 1];
  return (
    <span class="sentence">
      {first === undefined ? "Nothing" : words(first)}
      {more > 0 && <span class="muted"> and {counted(more, "more", "more")}</span>}
    </span>
  );
}
