import type { AccountId, InstructionBox } from "hifumi/client";
import { holdsSecret, NOT_A_SECRET } from "../state/identity.js";
import { messageOf } from "../ui/states.js";
import type { FormSpec } from "./specs.js";

export type Texts = Readonly<Record<string, string | undefined>>;

export type Draft = { readonly instruction: InstructionBox } | { readonly faults: Texts };

/** The instruction that a form's texts make, or the fault of each field that has one. */
export function draftOf({ fields, build }: FormSpec, texts: Texts, me: AccountId): Draft {
  const values: Record<string, unknown> = {};
  const faults: Record<string, string> = {};
  for (const [name, { optional, read }] of Object.entries(fields)) {
    const text = texts[name]?.trim() ?? "";
    try {
      if (holdsSecret(text)) throw new Error(NOT_A_SECRET);
      if (text === "" && !optional) throw new Error("Fill this in.");
      values[name] = read(text);
    } catch (error) {
      faults[name] = messageOf(error);
    }
  }
  if (Object.keys(faults).length > 0) return { faults };
  try {
    return { instruction: build(values, me) };
  } catch (error) {
    return { faults: { [Object.keys(fields)[0] as string]: messageOf(error) } };
  }
}
