// What is asked of the module Names, and what it reports.
import {
  type InstructionBox,
  type JsonValue,
  type ModuleCall,
  type ModuleEvent,
  moduleCallOf,
} from "hifumi/data-model";
import type { VNode } from "vue";
import { KeyLink } from "../ui/links.js";
import { datum, isAccount, isObject } from "./data.js";
import { counted, dateTime, duration } from "./format.js";
import { own, say } from "./sentence.js";

/** A rejected call may lack any of them, or have anything in their place. */
function partsOf(json: JsonValue): Record<"name" | "account" | "key" | "value", VNode> & { time: VNode | undefined } {
  const given = isObject(json) ? json : {};
  const { name = null, to, account = to ?? null, key = null, value = null, term_ms, expires_ms } = given;
  const term = typeof term_ms === "number" ? own(` for ${duration(term_ms, 4)}`) : undefined;
  return {
    name: datum(name),
    // By its key: its name is what the sentence is about, and may since have changed.
    account: isAccount(account) ? <KeyLink id={account} /> : datum(account),
    key: datum(key),
    value: datum(value),
    time: typeof expires_ms === "number" ? own(` until ${dateTime(expires_ms)}`) : term,
  };
}

/** The SDK puts one before the instructions in which it has replaced names. */
export function isNameCheck(instruction: InstructionBox): boolean {
  const call = moduleCallOf(instruction);
  return call?.module === "names" && call.instruction === "expect";
}

function checkWords(params: JsonValue): VNode | undefined {
  const pairs: unknown = isObject(params) && params.names;
  if (!Array.isArray(pairs) || pairs.length === 0) return undefined;
  const { name, account } = partsOf(pairs[0]);
  const rest = pairs.length > 1 ? own(`, and ${counted(pairs.length - 1, "other name")}`) : undefined;
  return say`Check that ${name} stands for ${account}${rest}`;
}

export function nameCallWords({ module, instruction, params }: ModuleCall): VNode | undefined {
  if (module !== "names") return undefined;
  const { name, account, key, value, time } = partsOf(params);
  switch (instruction) {
    case "expect":
      return checkWords(params);
    case "register":
      return say`Give the name ${name} to ${account}${time}`;
    case "renew":
      return say`Renew the name ${name}${time}`;
    case "transfer":
      return say`Transfer the name ${name} to ${account}`;
    case "release":
      return say`Release the name ${name}`;
    case "setRecord":
      return say`Set the record ${key} of the name ${name} to ${value}`;
    case "removeRecord":
      return say`Remove the record ${key} of the name ${name}`;
    default:
      return undefined;
  }
}

export function nameEventWords({ module, name: event, data }: ModuleEvent): VNode | undefined {
  if (module !== "names") return undefined;
  const { name, account, key, time } = partsOf(data);
  switch (event) {
    case "registered":
      return say`Gave the name ${name} to ${account}${time}`;
    case "renewed":
      return say`Renewed the name ${name}${time}`;
    case "transferred":
      return say`The name ${name} passed to ${account}`;
    case "released":
      return say`Released the name ${name} of ${account}`;
    case "expired":
      return say`The name ${name} of ${account} expired`;
    case "recordChanged":
      return say`Changed the record ${key} of the name ${name}`;
    default:
      return undefined;
  }
}
