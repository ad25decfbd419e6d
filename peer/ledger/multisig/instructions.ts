import {
  domainOf,
  InstructionBox,
  instructionsHash,
  Json,
  type JsonValue,
  MULTISIG_SPEC_KEY,
  MultisigInstructionBox,
  MultisigSpec,
  multisigRole,
  type Payload,
  stringifyJson,
  ValueError,
} from "../../../data-model/index.js";
import type { Call, Instruction } from "../call.js";
import { findDomain } from "../find.js";
import { mayRegisterAccount, registerAccount } from "../instructions/account.js";
import { log } from "../instructions/executor.js";
import { createRole, linkRole, unlinkRole } from "../instructions/role.js";
import { payForKeys } from "../json-cost.js";
import { MAX_APPROVAL_DEPTH } from "../limits.js";
import { alwaysNeeds, hasRole } from "../permissions/rights.js";
import { denied, tooComplex, violation } from "../refusal.js";
import { type Entry, findEntry, findSpec, hasEntry, isCrowded, type Place, writeEntry } from "./entries.js";
import { deployRelays, prune, pruneExpired, requireRelayable } from "./relays.js";

const LATEST_TIME_MS = (1n << 64n) - 1n;

/** The multisig instruction in a `Custom` payload that is not for a module. */
export function readMultisig({ world: { meter } }: Call, json: JsonValue): MultisigInstructionBox {
  payForKeys(meter, json);
  try {
    return MultisigInstructionBox.fromJSON(json);
  } catch (error) {
    throw error instanceof ValueError ? denied("unexpected custom instruction") : error;
  }
}

export const registerMultisig: Instruction<Payload<MultisigInstructionBox, "Register">> = {
  authorize: (call, { account }) => mayRegisterAccount(call, account),
  apply(call, { account, spec }) {
    const metadata = new Map([[MULTISIG_SPEC_KEY, Json.fromText(stringifyJson(MultisigSpec.toJSON(spec)))]]);
    registerAccount.apply(call, { object: { id: account, metadata } });
    const role = multisigRole(account);
    createRole(call, { id: role, permissions: [] });
    // Iroha lends the role to the domain's owner while it grants it, and subscribers see those events.
    const owner = findDomain(call.world, domainOf(account)).owned_by;
    const lent = !spec.signatories.has(owner);
    if (lent) linkRole(call, owner, role);
    for (const signatory of spec.signatories.keys()) linkRole(call, signatory, role);
    if (lent) unlinkRole(call, owner, role);
    requireRelayable(call.world, [account]);
  },
};

export const proposeMultisig: Instruction<Payload<MultisigInstructionBox, "Propose">> = {
  authorize(call, { account, transaction_ttl_ms }) {
    const spec = findSpec(call.world, account);
    const signsForCaller = hasRole({ world: call.world, caller: account }, multisigRole(call.caller));
    if (signsForCaller) return;
    if ((transaction_ttl_ms ?? 0n) > spec.transaction_ttl_ms) throw denied("ttl violates the restriction");
    if (!hasRole(call, multisigRole(account))) throw denied("not qualified to propose multisig");
  },
  apply(call, { account, instructions, transaction_ttl_ms }) {
    const place = { account, instructions_hash: instructionsHash(instructions) };
    if (hasEntry(call.world, place)) throw denied("multisig proposal duplicates");
    const expiry = call.timeMs + BigInt(transaction_ttl_ms ?? findSpec(call.world, account).transaction_ttl_ms);
    const entry: Entry = {
      instructions: instructions.map(InstructionBox.toJSON),
      proposed_at_ms: call.timeMs,
      expires_at_ms: expiry < LATEST_TIME_MS ? expiry : LATEST_TIME_MS,
      approvals: [call.caller],
      is_relayed: null,
    };
    deployRelays(call, place, entry);
    writeEntry(call, place, entry);
    if (isCrowded(call.world, account) && !hasRole(call, multisigRole(account))) {
      throw violation(`Multisig account ${account} has no room for this proposal from outside its signatories`);
    }
  },
};

function hasQuorum({ world }: Call, { account }: Place, { approvals }: Entry): boolean {
  const { signatories, quorum } = findSpec(world, account);
  return [...new Set(approvals)].reduce((weight, approver) => weight + (signatories[approver] ?? 0), 0) >= quorum;
}

function carryOut(call: Call, { account }: Place, { instructions }: Entry): void {
  if (call.depth >= MAX_APPROVAL_DEPTH) throw tooComplex();
  payForKeys(call.world.meter, instructions);
  const asAccount = { ...call, caller: account, depth: call.depth + 1 };
  for (const instruction of instructions) call.perform(asAccount, InstructionBox.fromJSON(instruction));
}

export const approveMultisig: Instruction<Place> = {
  authorize: alwaysNeeds("not qualified to approve multisig", (call, { account }) =>
    hasRole(call, multisigRole(account)),
  ),
  apply(call, place) {
    const found = findEntry(call.world, place);
    if (call.timeMs >= found.expires_at_ms) {
      // This succeeds, because a rejection would bring the entries back.
      pruneExpired(call, place);
      log.apply(call, { level: "INFO", msg: `Proposal ${place.instructions_hash} of ${place.account} has expired` });
      return;
    }
    if (found.is_relayed === true) return;
    const entry = { ...found, approvals: [...found.approvals, call.caller] };
    writeEntry(call, place, entry);
    if (!hasQuorum(call, place, entry)) return;
    if (entry.is_relayed === null) prune(call, place);
    else writeEntry(call, place, { ...entry, is_relayed: true });
    carryOut(call, place, entry);
  },
};
