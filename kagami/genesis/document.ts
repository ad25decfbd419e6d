import { dirname, resolve } from "node:path";
import {
  BUILTIN_EXECUTOR,
  Executable,
  type Genesis,
  InstructionBox,
  type JsonObject,
  type JsonValue,
  type KeyPair,
  PeerId,
  RawGenesisTransaction,
  SignedBlock,
  signGenesis,
  type Trigger,
  ValueError,
} from "../../data-model/index.js";
import { warn } from "../failure.js";
import { indented, readBytes } from "../io.js";
import { tidy } from "../tidy.js";
import { type JsonPath, JsonSource, pathText } from "./source.js";

/** The `executor` that stands for the built-in permission rules, in place of a path. */
export const BUILTIN = "builtin";

/** Finding a line takes a pass over the file, and a long list of them helps nobody. */
const MOST_WARNINGS = 10;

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

/** A block starts with its version, 1, which no text does. */
export function isSignedBlock(bytes: Uint8Array): boolean {
  return bytes[0] === 1;
}

/** The places in `written` that reading it passed over. Empty ones lose nothing, and are left out. */
function unreadFields(written: JsonValue | undefined, read: JsonValue | undefined, path: JsonPath): JsonPath[] {
  if (!hasMembers(written) || !hasMembers(read)) return [];
  return Object.entries(written).flatMap(([name, value]) => {
    const inner = [...path, Array.isArray(written) ? Number(name) : name];
    if (Array.isArray(written) || Object.hasOwn(read, name)) return unreadFields(value, read[name], inner);
    return value === null || (hasMembers(value) && Object.keys(value).length === 0) ? [] : [inner];
  });
}

// Iroha ignores unknown fields, so they cannot be refused; but a misspelt one would be lost for good.
function warnOfUnread(source: JsonSource, paths: readonly JsonPath[]): void {
  for (const path of paths.slice(0, MOST_WARNINGS)) {
    warn(`${source.place(path)}: \`${pathText(path)}\` is not a known field, and is left out`);
  }
  if (paths.length > MOST_WARNINGS) warn(`${source.file}: so are ${paths.length - MOST_WARNINGS} more`);
}

function checkTopology(topology: readonly PeerId[], place: (...index: number[]) => string): void {
  if (topology.length === 0) {
    const advice = "list the peers' public keys there or in --topology";
    throw new Error(`${place()}: \`topology\` is empty, so no peer could run this chain: ${advice}`);
  }
  const repeated = topology.findIndex((key, index) => topology.indexOf(key) !== index);
  if (repeated >= 0) throw new Error(`${place(repeated)}: The topology lists ${topology[repeated]} twice`);
}

function loadModule(source: JsonSource, field: JsonPath, ...parts: string[]): Uint8Array {
  const path = resolve(dirname(source.file), ...parts);
  try {
    return readBytes(path, `${path}, named by \`${pathText(field)}\``);
  } catch (cause) {
    throw new Error(`${source.place(field)}: ${(cause as Error).message}`, { cause });
  }
}

function loadTriggers(raw: RawGenesisTransaction, source: JsonSource): Trigger[] {
  return raw.wasm_triggers.map(({ id, action }, index) => {
    const wasm = loadModule(source, ["wasm_triggers", index, "action", "executable"], raw.wasm_dir, action.executable);
    return { id, action: { ...action, executable: Executable.Wasm(wasm), metadata: new Map() } };
  });
}

function decode(json: JsonValue, source: JsonSource): RawGenesisTransaction {
  const attempt = (): RawGenesisTransaction | ValueError => {
    try {
      return RawGenesisTransaction.fromJSON(json);
    } catch (error) {
      if (error instanceof ValueError) return error;
      throw error;
    }
  };
  const first = attempt();
  if (!(first instanceof ValueError)) return first;
  // Item by item first, so that a long list is not read again for each of its faults.
  for (const [field, codec] of Object.entries({ instructions: InstructionBox, topology: PeerId })) {
    const items = hasMembers(json) ? json[field] : undefined;
    if (Array.isArray(items)) for (const index of items.keys()) tidy(codec, items, index);
  }
  tidy(RawGenesisTransaction, [json], 0);
  const second = attempt();
  if (second instanceof ValueError)
    throw new Error(`${source.place(second.path)}: ${second.message}`, { cause: second });
  return second;
}

/** The genesis in a file, with the modules that it names. A `topology` replaces the file's. */
export function readGenesis(source: JsonSource, topology: readonly PeerId[] | undefined): Genesis {
  const written = source.json;
  const json = topology && hasMembers(written) && !Array.isArray(written) ? { ...written, topology } : written;
  const raw = decode(json, source);
  warnOfUnread(source, unreadFields(json, RawGenesisTransaction.toJSON(raw), []));
  checkTopology(raw.topology, (...index) => (topology ? "--topology" : source.place(["topology", ...index])));
  const builtIn = raw.executor.trim().toLowerCase() === BUILTIN;
  const executor = builtIn ? BUILTIN_EXECUTOR : loadModule(source, ["executor"], raw.executor);
  return { ...raw, executor, triggers: loadTriggers(raw, source) };
}

/** Reads a `genesis.json`, as `readGenesis` does. */
export function loadGenesis(path: string, topology: readonly PeerId[] | undefined): Genesis {
  const bytes = readBytes(path);
  if (isSignedBlock(bytes)) throw new Error(`${path} is a signed block already: give the genesis.json`);
  return readGenesis(new JsonSource(path, bytes), topology);
}
