// What Iroha's modules import and export, and the check that a module keeps to it.
import { quote } from "../../../data-model/index.js";
import type { Compiled } from "./instrument/index.js";

export type Role = "contract" | "trigger" | "executor";

export const ALLOC = "_iroha_smart_contract_alloc";
export const DEALLOC = "_iroha_smart_contract_dealloc";

export const ENTRY = {
  contract: "_iroha_smart_contract_main",
  trigger: "_iroha_trigger_main",
  transaction: "_iroha_executor_execute_transaction",
  instruction: "_iroha_executor_execute_instruction",
  query: "_iroha_executor_validate_query",
  migrate: "_iroha_executor_migrate",
} as const;

const TAKES_POINTER = "(i32) -> ()";
const GIVES_POINTER = "(i32) -> (i32)";
const TAKES_BYTES = "(i32, i32) -> ()";
const ANSWERS_BYTES = "(i32, i32) -> (i32)";

type Types = Readonly<Record<string, string>>;

const ALWAYS: Types = { memory: "memory", [ALLOC]: GIVES_POINTER, [DEALLOC]: TAKES_BYTES };

// An executor that lacked an entry point could never be replaced, so all four are asked for at once.
const ENTRY_POINTS: Readonly<Record<Role, Types>> = {
  contract: { [ENTRY.contract]: TAKES_POINTER },
  trigger: { [ENTRY.trigger]: TAKES_POINTER },
  executor: {
    [ENTRY.transaction]: GIVES_POINTER,
    [ENTRY.instruction]: GIVES_POINTER,
    [ENTRY.query]: GIVES_POINTER,
    [ENTRY.migrate]: TAKES_POINTER,
  },
};

const IMPORTS = {
  execute_instruction: ANSWERS_BYTES,
  execute_query: ANSWERS_BYTES,
  log: TAKES_BYTES,
  dbg: TAKES_BYTES,
  set_data_model: TAKES_BYTES,
} as const;

export type ImportName = keyof typeof IMPORTS;
export const IMPORT_NAMES = Object.keys(IMPORTS) as ImportName[];

function importFault({ module, name, type }: Compiled["imports"][number], role: Role): string | undefined {
  const imports = `it imports ${quote(name)} from ${quote(module)}`;
  if (module !== "iroha" || !Object.hasOwn(IMPORTS, name)) return `${imports}, which the host does not provide`;
  if (name === "set_data_model" && role !== "executor") return `${imports}, which only an executor may`;
  const wanted = IMPORTS[name as ImportName];
  return type === wanted ? undefined : `${imports} with another type than ${wanted}`;
}

/** Why a module cannot serve in a role, if it cannot. */
export function interfaceFault({ imports, exports }: Compiled, role: Role): string | undefined {
  for (const imported of imports) {
    const fault = importFault(imported, role);
    if (fault !== undefined) return fault;
  }
  for (const [name, wanted] of Object.entries({ ...ALWAYS, ...ENTRY_POINTS[role] })) {
    const type = exports.get(name);
    if (type === undefined) return `it does not export ${quote(name)}`;
    if (type !== wanted) return `it exports ${quote(name)} with another type than ${wanted}`;
  }
  return undefined;
}

/** The roles of which a module has an entry point. */
export function claimedRoles({ exports }: Compiled): Role[] {
  const roles = Object.keys(ENTRY_POINTS) as Role[];
  return roles.filter((role) => Object.keys(ENTRY_POINTS[role]).some((name) => exports.has(name)));
}
