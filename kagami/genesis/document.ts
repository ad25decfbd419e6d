import { dirname, resolve } from "node:path";
import {
  BUILTIN_EXECUTOR,
  Executable,
  type Genesis,
  type JsonObject,
  type JsonValue,
  type KeyPair,
  type PeerId,
  RawGenesisTransaction,
  SignedBlock,
  signGenesis,
  type Trigger,
} from "../../data-model/index.js";
import { attempt, warn } from "../failure.js";
import { indented, jsonFrom, readBytes } from "../io.js";

/** The `executor` that stands for the built-in permission rules, in place of a path. */
export const BUILTIN = "builtin";

/** The text of a `genesis.json`. */
export function formatGenesis(
  genesis: Omit<Genesis, "executor" | "triggers">,
  { executor = BUILTIN, wasmDir = BUILTIN }: { executor?: string; wasmDir?: string } = {},
): string {
  const raw = { parameters: null, ...genesis, executor, wasm_dir: wasmDir, wasm_triggers: [] };
  return indented(RawGenesisTransaction.toJSON(raw));
}

/** Block 1, signed now and encoded. */
export function sealGenesis(genesis: Genesis, keyPair: KeyPair): Uint8Array {
  return SignedBlock.encode(signGenesis(genesis, keyPair, BigInt(Date.now())));
}

function hasMembers(json: JsonValue | undefined): json is JsonObject {
  return typeof json === "object" && json !== null;
}

/** The places in `written` that reading it passed over. Empty ones lose nothing, and are left out. */
function unreadFields(written: JsonValue | undefined, read: JsonValue | undefined, place: string): string[] {
  if (!hasMembers(written) || !hasMembers(read)) return [];
  return Object.entries(written).flatMap(([name, value]) => {
    const inner = Array.isArray(written) ? `${place}[${name}]` : `${place}${place && "."}${name}`;
    if (Array.isArray(written) || Object.hasOwn(read, name)) return unreadFields(value, read[name], inner);
    return value === null || (hasMembers(value) && Object.keys(value).length === 0) ? [] : [inner];
  });
}

function checkTopology(topology: readonly PeerId[]): void {
  if (topology.length === 0) {
    throw new Error(
      "`topology` is empty, so no peer could run this chain: list the peers' public keys there or in --topology",
    );
  }
  const repeated = topology.find((key, index) => topology.indexOf(key) !== index);
  if (repeated !== undefined) throw new Error(`The topology lists ${repeated} twice`);
}

function loadModule(field: string, ...parts: string[]): Uint8Array {
  const path = resolve(...parts);
  return readBytes(path, `${path}, named by \`${field}\``);
}

function loadTriggers(raw: RawGenesisTransaction, dir: string): Trigger[] {
  return raw.wasm_triggers.map(({ id, action }, index) => {
    const wasm = loadModule(`wasm_triggers[${index}].action.executable`, dir, raw.wasm_dir, action.executable);
    return { id, action: { ...action, executable: Executable.Wasm(wasm), metadata: new Map() } };
  });
}

/** Reads a `genesis.json` and the modules that it names. A `topology` replaces the file's. */
export function loadGenesis(path: string, topology: readonly PeerId[] | undefined): Genesis {
  const bytes = readBytes(path);
  return attempt(path, () => {
    const written = jsonFrom(bytes);
    const json = topology && hasMembers(written) ? { ...written, topology } : written;
    const raw = RawGenesisTransaction.fromJSON(json);
    // Iroha ignores unknown fields, so they cannot be refused; but a misspelt one would be lost for good.
    for (const field of unreadFields(json, RawGenesisTransaction.toJSON(raw), "")) {
      warn(`${path}: \`${field}\` is not a known field, and is left out`);
    }
    checkTopology(raw.topology);
    const dir = dirname(path);
    const builtIn = raw.executor.trim().toLowerCase() === BUILTIN;
    const executor = builtIn ? BUILTIN_EXECUTOR : loadModule("executor", dir, raw.executor);
    return { ...raw, executor, triggers: loadTriggers(raw, dir) };
  });
}
