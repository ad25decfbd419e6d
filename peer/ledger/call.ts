import {
  type AccountEvent,
  type AccountId,
  type AssetDefinitionEvent,
  type AssetDefinitionId,
  type AssetEvent,
  DataEvent,
  DomainEvent,
  type DomainId,
  EventBox,
  type InstructionBox,
  type Level,
  type NftEvent,
  type Numeric,
} from "../../data-model/index.js";
import type { Guests } from "./guests.js";
import type { Modules } from "./modules/code.js";
import type { Matches } from "./triggers/matches.js";
import type { World } from "./world/world.js";

export interface LogEntry {
  readonly level: Level;
  readonly msg: string;
}

/** A change of balances, for modules. Events do not tell whose it was, nor what a removal took with it. */
export interface Moved {
  readonly definition: AssetDefinitionId;
  readonly from: AccountId | null;
  readonly to: AccountId | null;
  readonly amount: Numeric;
  readonly by: AccountId;
  /** For a balance that went with something unregistered, the domain of that thing. */
  readonly removedIn?: DomainId;
}

/** What a transaction or a trigger run leaves besides its writes. A failure discards these too. */
export interface Effects {
  readonly world: World;
  readonly events: EventBox[];
  readonly movements: Moved[];
  readonly logs: LogEntry[];
  readonly matches: Matches;
}

/** What a transaction or a trigger run works with. */
export interface Workspace extends Effects {
  readonly guests: Guests;
}

/** All that an instruction can see and do. */
export interface Call extends Workspace {
  /** Whom it acts as: the authority of a transaction or a trigger, or a multisig account. */
  readonly caller: AccountId;
  /** True for the transactions of block 1, and false for the triggers that they set off. */
  readonly isGenesis: boolean;
  readonly timeMs: bigint;
  readonly modules: Modules;
  /** The account of the module whose code has issued the instruction, if one has. */
  readonly issuer: AccountId | undefined;
  /** A schedule may not start before this. */
  readonly earliestStartMs: bigint;
  /** How many multisig approvals it runs within. */
  readonly depth: number;
  /** Checks and applies one instruction, under the executor with which the transaction or run began. */
  readonly perform: (call: Call, instruction: InstructionBox) => void;
  /** Applies one instruction that a custom executor has allowed. */
  readonly performUnchecked: (call: Call, instruction: InstructionBox) => void;
  /** Whether the instruction comes from a custom executor, which has done the built-in one's share in its own way. */
  readonly isUnchecked: boolean;
}

/** Both functions refuse by throwing a `Refusal`. They are apart because a custom executor replaces only the first. */
export interface Instruction<T> {
  authorize(call: Call, instruction: T): void;
  apply(call: Call, instruction: T): void;
}

/** Does `work` in a layer of its own, so that the caller can go on after a failure as if nothing had been tried. */
export function atomically(call: Call, work: (inner: Call) => void): void {
  const { events, movements, logs } = call;
  const [eventCount, movementCount, logCount] = [events.length, movements.length, logs.length];
  const world = call.world.above();
  const matches = call.matches.above(world);
  try {
    work({ ...call, world, matches });
  } catch (error) {
    events.length = eventCount;
    movements.length = movementCount;
    logs.length = logCount;
    throw error;
  }
  world.mergeDown();
  matches.mergeDown();
}

export function emit({ events, matches }: Effects, event: DataEvent): void {
  matches.notice(event, events.length);
  events.push(EventBox.Data(event));
}

export function emitDomain(effects: Effects, event: DomainEvent): void {
  emit(effects, DataEvent.Domain(event));
}

export function emitAccount(effects: Effects, event: AccountEvent): void {
  emitDomain(effects, DomainEvent.Account(event));
}

export function emitAsset(effects: Effects, event: AssetEvent): void {
  emitAccount(effects, { kind: "Asset", value: event });
}

export function emitDefinition(effects: Effects, event: AssetDefinitionEvent): void {
  emitDomain(effects, DomainEvent.AssetDefinition(event));
}

export function emitNft(effects: Effects, event: NftEvent): void {
  emitDomain(effects, DomainEvent.Nft(event));
}
