// A signatory that is itself a multisig account gets a relay: an entry whose one instruction approves its parent's.
import { type AccountId, InstructionBox, instructionsHash } from "../../../data-model/index.js";
import type { Call, Effects } from "../call.js";
import { log } from "../instructions/executor.js";
import { MAX_APPROVAL_DEPTH, MAX_MULTISIG_LEVELS } from "../limits.js";
import { tooComplex, violation } from "../refusal.js";
import type { World } from "../world/world.js";
import {
  approvalOf,
  type Entry,
  findEntry,
  hasEntry,
  hasFields,
  isCrowded,
  isMultisig,
  type Place,
  removeEntry,
  signatoriesOf,
  writeEntry,
} from "./entries.js";

/** Building and hashing a relay's instruction. */
const RELAY_STEPS = 20;

/** The multisig signatories of the last account of `path`, which leads to it from the topmost one. */
function nestedIn(world: World, path: readonly AccountId[]): AccountId[] {
  const nested = signatoriesOf(world, path.at(-1) as AccountId).filter((account) => isMultisig(world, account));
  const again = nested.find((account) => path.includes(account));
  if (again !== undefined) throw violation(`Multisig account ${again} would be among its own signatories`);
  if (nested.length > 0 && path.length >= MAX_MULTISIG_LEVELS) {
    throw violation(`Multisig accounts may be nested at most ${MAX_MULTISIG_LEVELS} levels deep`);
  }
  return nested;
}

/** Refuses an account whose proposals could not be relayed. */
export function requireRelayable(world: World, path: readonly AccountId[]): void {
  for (const account of nestedIn(world, path)) requireRelayable(world, [...path, account]);
}

/** Writes the relays below an entry, children first. */
export function deployRelays(call: Call, parent: Place, root: Entry, above: readonly AccountId[] = []): void {
  call.world.meter.spend(RELAY_STEPS);
  const path = [...above, parent.account];
  const approval = approvalOf(parent);
  const instructions_hash = instructionsHash([approval]);
  const relay = { ...root, instructions: [InstructionBox.toJSON(approval)], approvals: [], is_relayed: false };
  for (const account of nestedIn(call.world, path)) {
    // Refusing would let one signatory block the rest. This one can still propose the approval itself.
    if (isCrowded(call.world, account) && !hasEntry(call.world, { account, instructions_hash })) {
      log.apply(call, { level: "WARN", msg: `Multisig account ${account} has no room for a relay` });
      continue;
    }
    deployRelays(call, { account, instructions_hash }, root, path);
    writeEntry(call, { account, instructions_hash }, relay);
  }
}

// Only entries that a custom executor has left can form so long a chain, or a circle.
function deeper(depth: number): number {
  if (depth >= MAX_APPROVAL_DEPTH) throw tooComplex();
  return depth + 1;
}

/** Removes an entry, then the relays below it. */
export function prune(effects: Effects, place: Place, depth = 0): void {
  const { world } = effects;
  world.meter.spend(RELAY_STEPS);
  removeEntry(effects, place);
  const instructions_hash = instructionsHash([approvalOf(place)]);
  for (const account of signatoriesOf(world, place.account)) {
    const below = { account, instructions_hash };
    if (hasEntry(world, below) && findEntry(world, below).is_relayed !== null) prune(effects, below, deeper(depth));
  }
}

/** The entry that a relay approves. */
function parentOf({ instructions, is_relayed }: Entry): Place | undefined {
  if (is_relayed === null) return undefined;
  let approve: unknown = instructions[0];
  for (const field of ["Custom", "payload", "Approve"]) approve = hasFields(approve) ? approve[field] : undefined;
  const { account, instructions_hash } = hasFields(approve) ? approve : ({} as Partial<Place>);
  if (typeof account !== "string" || typeof instructions_hash !== "string") return undefined;
  return { account: account as AccountId, instructions_hash: instructions_hash.toLowerCase() };
}

/**
 * Removes an expired entry with its whole tree. Only a relay leads upward: a proposal that happens to
 * hold an `Approve` says nothing about the entry that it names.
 */
export function pruneExpired(call: Call, place: Place, depth = 0): void {
  const { world } = call;
  const parent = parentOf(findEntry(world, place));
  if (parent !== undefined && hasEntry(world, parent) && call.timeMs >= findEntry(world, parent).expires_at_ms) {
    pruneExpired(call, parent, deeper(depth));
  }
  // Still here if it is the root, or if an account above it was unregistered.
  if (hasEntry(world, place)) prune(call, place);
}
