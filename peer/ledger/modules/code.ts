// What the ledger asks of a module. `peer/modules/` makes one of these from a definition, and is loaded only then.
import type {
  AccountId,
  DataEvent,
  DomainId,
  Hash,
  Json,
  JsonValue,
  ModuleDescription,
  ModulePin,
} from "../../../data-model/index.js";
import type { Call, LogEntry, Moved } from "../call.js";
import type { Key } from "../storage.js";
import { pins } from "../world/module-tables.js";
import type { World } from "../world/world.js";

/** What reading needs. A `Call` is one. */
export type Reading = Pick<Call, "world" | "timeMs" | "modules">;

export type Hook = "beforeTransaction" | "afterTransaction" | "beforeBlock" | "afterBlock";

export interface LawCase {
  readonly domain: DomainId;
  readonly params: Json;
  /** Where the law keeps its state in this domain. */
  readonly stateKey: Key;
  /** The events of all that was done, of which the law is shown those that concern its domain. */
  readonly events: readonly DataEvent[];
}

export type EndpointAnswer =
  | { readonly kind: "result"; readonly value: JsonValue }
  | { readonly kind: "unknown" | "invalid" | "failed"; readonly message: string };

/** A module that is ready to run. Its functions refuse by throwing a `Refusal`, whatever the module's code threw. */
export interface ModuleCode {
  readonly pin: ModulePin;
  readonly account: AccountId;
  readonly hooks: ReadonlySet<Hook>;
  readonly hasLaws: boolean;
  describe(): ModuleDescription;
  /** The same code with no trace of earlier calls, for one block or one call of an endpoint. */
  fresh(logs: LogEntry[]): ModuleCode;
  instruct(call: Call, instruction: string, params: unknown): void;
  /** Sets up its state, or migrates that of the version `from`. */
  install(call: Call, from: string | undefined, params: unknown): void;
  hook(call: Call, hook: Hook): void;
  runTask(call: Call, task: string, params: Json): void;
  /** A token's payload in its one spelling, or `undefined` if the module has no such token. */
  tokenPayload(call: Call, token: string, payload: Json): Json | undefined;
  mayGrant(call: Call, token: string, payload: Json): boolean;
  mayDeposit(call: Call, movement: Moved): boolean;
  /** A law's parameters as they are stored. */
  lawParams(call: Call, law: string, domain: DomainId, params: unknown): Json;
  checkLaw(call: Call, law: string, lawCase: LawCase): void;
  answer(reading: Reading, endpoint: string, params: JsonValue): EndpointAnswer;
}

/** The chain needs code that this peer does not hold. It is no result: other peers may hold it. */
export class MissingModule extends Error {
  override readonly name = "MissingModule";
  readonly pin: ModulePin;
  /** The transaction that would install it. Absent if it is installed already. */
  transaction: Hash | undefined;

  constructor(pin: ModulePin, held: readonly ModuleCode[]) {
    const others = held.filter((code) => code.pin.name === pin.name).map((code) => showPin(code.pin));
    super(`module \`${pin.name}\` ${showPin(pin)}, and this peer has ${others.join(" and ") || "no such module"}`);
    this.pin = pin;
  }

  /** The module, with the start of its hash: `kagami` would hide a whole one, which looks like a private key. */
  get brief(): string {
    const { name, version, hash } = this.pin;
    return `module \`${name}\` ${version} with hash ${hash.slice(0, 16)}…`;
  }
}

function showPin({ version, hash }: ModulePin): string {
  return `${version} with hash ${hash}`;
}

export function findCode(held: readonly ModuleCode[], { name, version, hash }: ModulePin): ModuleCode | undefined {
  return held.find(({ pin }) => pin.hash === hash && pin.name === name && pin.version === version);
}

export function isLater(version: string, than: string): boolean {
  const others = than.split(".").map(Number);
  const steps = version.split(".").map((part, at) => Number(part) - (others[at] as number));
  return (steps.find((step) => step !== 0) ?? 0) > 0;
}

/** What the modules of one block, or of one call of an endpoint, share. */
export class Modules {
  readonly height: number;
  /** Gets the text of exceptions, which is no part of a result. */
  readonly logs: LogEntry[];
  /** Those that were installed when the present transaction or run began, by name. */
  installed: readonly ModuleCode[] = [];
  /** Whether `installed` may be out of date. */
  isStale = true;
  /** Only a transaction can be left out of a block, so nothing else may ask for code that peers might lack. */
  inTransaction = false;
  nesting = 0;
  readonly #held: readonly ModuleCode[];
  readonly #inUse = new Map<ModuleCode, ModuleCode>();

  constructor(held: readonly ModuleCode[], height: number, logs: LogEntry[]) {
    this.#held = held;
    this.height = height;
    this.logs = logs;
  }

  codeOf(pin: ModulePin): ModuleCode {
    const held = findCode(this.#held, pin);
    if (held === undefined) throw new MissingModule(pin, this.#held);
    const code = this.#inUse.get(held) ?? held.fresh(this.logs);
    this.#inUse.set(held, code);
    return code;
  }

  /** The module of this name, if it is installed. */
  find(world: World, name: string): ModuleCode | undefined {
    const pin = world.get(pins, name);
    return pin && this.codeOf(pin);
  }

  refresh(world: World): void {
    this.installed = world.list(pins, "").map((pin) => this.codeOf(pin));
    this.isStale = false;
  }
}
