// What is asked of a module, and what it reports.
import type { StoreWrite } from "hifumi/client";
import {
  type Change,
  type JsonValue,
  type ModuleCall,
  type ModuleEvent,
  parseJson,
  SYSTEM_MODULE,
} from "hifumi/data-model";
import type { VNode } from "vue";
import { Badge } from "../ui/parts.js";
import { Name } from "../ui/text.js";
import { datum, isObject, membersOf, particulars } from "./data.js";
import { nameCallWords, nameEventWords } from "./names.js";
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

type Write = Pick<StoreWrite, "key" | "value" | "removed">;

export function writeWords(store: VNode, { key, value, removed }: Write): VNode {
  const place = key === null ? store : say`${store} at ${datum(key)}`;
  if (removed) return say`${place} ${<Badge tone="plain" text="Removed" />}`;
  return say`${place}${particulars(value) ?? say`: ${datum(value)}`}`;
}

/** In a diff, an entry's id is its store, and then a space and its key as JSON. */
export function entryWords({ id, value }: Change): VNode {
  const [path = "", ...key] = `${id}`.split(" ");
  return writeWords(memberAt(path), {
    key: parseJson(key.join(" ") || "null"),
    value: (isObject(value) ? value.value : null) ?? null,
    removed: value === null,
  });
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

export function callWords(call: ModuleCall): VNode {
  const { module, instruction, params } = call;
  const known = module === SYSTEM_MODULE ? system(ASKED, instruction, params) : nameCallWords(call);
  return known ?? say`Call ${member(module, instruction)}${particulars(params)}`;
}

export function emittedWords(event: ModuleEvent): VNode {
  const { module, name, data } = event;
  const known = module === SYSTEM_MODULE ? system(DONE, name, data) : nameEventWords(event);
  return known ?? say`${member(module, name)}${particulars(data)}`;
}
