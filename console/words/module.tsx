// What is asked of a module, and what it reports.
import { type JsonValue, type ModuleCall, type ModuleEvent, parseJson, SYSTEM_MODULE } from "hifumi/data-model";
import type { VNode } from "vue";
import { Name } from "../ui/text.js";
import { datum, membersOf, particulars } from "./data.js";
import { link, own, say } from "./sentence.js";

export function member(module: string, name: string): VNode {
  return (
    <span class="id" dir="ltr">
      {link("module", module)}
      <span class="home">/</span>
      <strong>
        <Name text={name} />
      </strong>
    </span>
  );
}

/** Of text such as `hello/messages`. */
export function memberAt(path: string): VNode {
  const [module = "", ...name] = path.split("/");
  return member(module, name.join("/"));
}

/** A write to a store. `key` is `undefined` in a store of one value, and `value` is `null` once it is removed. */
export function writeWords(store: VNode, key: JsonValue | undefined, value: JsonValue): VNode {
  return say`${store}${key === undefined ? undefined : say` at ${datum(key)}`}${particulars(value)}`;
}

/** In a diff, an entry's id is its store, and then a space and its key as JSON. */
export function entryWords(id: string, value: JsonValue = null): VNode {
  const [path = "", ...key] = id.split(" ");
  return writeWords(memberAt(path), key.length === 0 ? undefined : parseJson(key.join(" ")), value);
}

/** The ledger's own instructions and events about modules. A rejected one may lack any of its parts. */
function system(verbs: Readonly<Record<string, string>>, name: string, json: JsonValue): VNode | undefined {
  const {
    domain,
    module,
    law,
    params = null,
    name: installed,
    version = null,
  } = Object.fromEntries(membersOf(json) ?? []);
  const verb = Object.hasOwn(verbs, name) ? own(verbs[name] as string) : undefined;
  if (verb === undefined) return undefined;
  if (name.startsWith("install")) {
    return typeof installed === "string"
      ? say`${verb} module ${link("module", installed)} at version ${datum(version)}`
      : undefined;
  }
  if (typeof domain !== "string" || typeof module !== "string" || typeof law !== "string") return undefined;
  return say`${verb} the law ${member(module, law)} in domain ${link("domain", domain)}${particulars(params)}`;
}

const ASKED = { install: "Install", enableLaw: "Switch on", disableLaw: "Switch off" };
const DONE = { installed: "Installed", lawEnabled: "Switched on", lawDisabled: "Switched off" };

export function callWords({ module, instruction, params }: ModuleCall): VNode {
  const known = module === SYSTEM_MODULE ? system(ASKED, instruction, params) : undefined;
  return known ?? say`Call ${member(module, instruction)}${particulars(params)}`;
}

export function emittedWords({ module, name, data }: ModuleEvent): VNode {
  const known = module === SYSTEM_MODULE ? system(DONE, name, data) : undefined;
  return known ?? say`${member(module, name)}${particulars(data)}`;
}
