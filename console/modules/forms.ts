// The forms that a module's description makes.
import type { ModuleDescription } from "hifumi/client";
import { disableLaw, enableLaw, moduleInstruction } from "hifumi/data-model";
import { domain } from "../forms/fields.js";
import type { FormSpec } from "../forms/specs.js";
import { sentence } from "../words/format.js";
import { parametersOf } from "./fields.js";

/** An instruction, switching a law on, and switching it off. */
export type ModuleFormKind = "call" | "law" | "repeal";

/** Not `domain`, which a law may have among its own parameters. */
export const LAW_DOMAIN = "in";

export function moduleFormPath(kind: ModuleFormKind, module: string, name: string): string {
  return `/new/${kind}/${encodeURIComponent(module)}/${encodeURIComponent(name)}`;
}

export function moduleForm(module: ModuleDescription, kind: ModuleFormKind, name: string): FormSpec | undefined {
  const declared = new Map(Object.entries(kind === "call" ? module.instructions : module.laws)).get(name);
  if (declared === undefined) return undefined;
  const { fields, params } = parametersOf(declared.params);
  const [whole, lead] = [`${module.name}/${name}`, sentence(declared.description ?? "")];
  if (kind === "call") {
    return {
      title: `Call ${whole}`,
      lead,
      fields,
      build: (values) => moduleInstruction(module.name, name, params(values)),
    };
  }
  const where = { [LAW_DOMAIN]: { ...domain, hint: "One that you own." } };
  if (kind === "repeal") {
    const build: FormSpec["build"] = (values) => disableLaw(values[LAW_DOMAIN] as string, module.name, name);
    return {
      title: `Switch off ${whole}`,
      lead: "What the law has counted in the domain is dropped.",
      fields: where,
      build,
    };
  }
  return {
    title: `Switch on ${whole}`,
    lead,
    fields: { ...where, ...fields },
    build: ({ [LAW_DOMAIN]: home, ...values }) => enableLaw(home as string, module.name, name, params(values)),
  };
}
