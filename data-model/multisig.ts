// These travel as JSON inside a `Custom` instruction or an account's metadata.
import { alias, type Infer, lazy } from "./codec/codec.js";
import { option, sortedMap, sortedVec, vec } from "./codec/collections.js";
import { enumeration } from "./codec/enum.js";
import { bool, nonZero, u8, u16, u64 } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { Hash, hashOf } from "./crypto/hash.js";
import { AccountId, compareAccountIds, type RoleId, splitAccountId } from "./ids.js";
import { InstructionBox } from "./instructions.js";

// Through `lazy`, so that they may nest just as deep as a transaction's.
const instructions = vec(lazy<InstructionBox>("InstructionBox", () => InstructionBox));

/** Each signatory's weight, the weight that approves a proposal, and how long a proposal may live. */
export const MultisigSpec = struct("MultisigSpec", {
  signatories: sortedMap(AccountId, u8, compareAccountIds),
  quorum: nonZero(u16),
  transaction_ttl_ms: nonZero(u64),
});
export type MultisigSpec = Infer<typeof MultisigSpec>;

export const MultisigInstructionBox = enumeration("MultisigInstructionBox", {
  Register: struct("MultisigRegister", { account: AccountId, spec: MultisigSpec }),
  Propose: struct("MultisigPropose", { account: AccountId, instructions, transaction_ttl_ms: option(nonZero(u64)) }),
  Approve: struct("MultisigApprove", {
    account: AccountId,
    instructions_hash: alias("HashOf<Vec<InstructionBox>>", Hash),
  }),
});
export type MultisigInstructionBox = Infer<typeof MultisigInstructionBox>;

export const MultisigProposalValue = struct("MultisigProposalValue", {
  instructions,
  proposed_at_ms: u64,
  expires_at_ms: u64,
  approvals: sortedVec(AccountId, compareAccountIds),
  is_relayed: option(bool),
});
export type MultisigProposalValue = Infer<typeof MultisigProposalValue>;

export const MULTISIG_ROLE_PREFIX = "MULTISIG_SIGNATORY";
export const MULTISIG_SPEC_KEY = "multisig/spec";
/** Followed by the proposal's `instructionsHash`. */
export const MULTISIG_PROPOSAL_PREFIX = "multisig/proposals/";

/** The role that a multisig account's signatories hold. */
export function multisigRole(account: AccountId): RoleId {
  const { domain, signatory } = splitAccountId(account);
  return `${MULTISIG_ROLE_PREFIX}/${domain}/${signatory}`;
}

/** What a proposal is known by. */
export function instructionsHash(list: readonly InstructionBox[]): Hash {
  return hashOf(instructions.encode(list));
}
