import {
  type Account,
  type AccountId,
  type Hash,
  InstructionBox,
  instructionsHash,
  Json,
  keepingNames,
  MULTISIG_PROPOSAL_PREFIX,
  MultisigInstructionBox,
  MultisigProposalValue,
} from "../../data-model/index.js";
import type { AccountText, HashText } from "../id-text.js";
import {
  checked,
  type Instructions,
  invalid,
  parseId,
  parseInstructions,
  parseInteger,
  parseStrictId,
} from "../input.js";
import { withoutNames } from "../names/replace.js";
import { custom } from "./system.js";

const DEFAULT_PROPOSAL_TTL_MS = 3_600_000;
const MAX_WEIGHT = 255n;
const MAX_QUORUM = 65_535n;

export interface MultisigOptions<S extends string = string> {
  /** Accounts of weight 1, or a `Map` from each account to its weight. */
  readonly signatories: readonly AccountText<S>[] | ReadonlyMap<AccountText<S>, number>;
  /** The total weight whose approval runs a proposal. */
  readonly quorum: number;
  /** The longest that a proposal may stay open. The default is one hour. */
  readonly timeToLiveMs?: number | bigint;
}

/** A proposal of a multisig account, with the hash by which it is approved. */
export interface Proposal extends MultisigProposalValue {
  readonly hash: Hash;
}

function weigh(signatories: Iterable<unknown>): Map<AccountId, number> {
  const weights = new Map<AccountId, number>();
  for (const entry of signatories) {
    const [text, weight] = Array.isArray(entry) ? entry : [entry, 1];
    const account = parseId("AccountId", text);
    if (weights.has(account)) throw invalid(`${account} is a signatory twice`, "Use a Map to give it more weight.");
    weights.set(account, Number(parseInteger("weight", weight, 0n, MAX_WEIGHT)));
  }
  return weights;
}

// A proposal travels as JSON, which respells the JSON values inside it. The ledger hashes the result.
function asProposed(instructions: Instructions): InstructionBox[] {
  const respelt = (item: InstructionBox): InstructionBox => InstructionBox.fromJSON(InstructionBox.toJSON(item));
  return checked("instruction", "Make instructions with the builders.", () =>
    keepingNames(() => parseInstructions(instructions).map(respelt)),
  );
}

function wrap(instruction: MultisigInstructionBox): InstructionBox {
  return custom(MultisigInstructionBox.toJSON(instruction));
}

/**
 * Instructions for an account that several others control together.
 *
 * @example
 * const treasury = `${KeyPair.random().publicKey}@wonderland`;
 * const payment = transfer.asset("rose#wonderland", { amount: 5, from: treasury, to: rabbit });
 * await client.submit(multisig.propose(treasury, payment));
 * await client.submit(multisig.approve(treasury, multisig.hash(payment)));
 */
export const multisig = {
  /**
   * Registers a new account under its signatories. Its own key could still sign alone, so throw that key away.
   *
   * @example
   * multisig.register(`${KeyPair.random().publicKey}@wonderland`, { signatories: [hatter, rabbit], quorum: 2 });
   */
  register<T extends string, S extends string>(account: AccountText<T>, options: MultisigOptions<S>): InstructionBox {
    const { timeToLiveMs = DEFAULT_PROPOSAL_TTL_MS } = options;
    const signatories = weigh(options.signatories);
    const quorum = Number(parseInteger("quorum", options.quorum, 1n, MAX_QUORUM));
    const total = [...signatories.values()].reduce((sum, weight) => sum + weight, 0);
    if (total < quorum) {
      const message = `The quorum is ${quorum}, but the signatories weigh ${total} in all`;
      throw invalid(message, "Lower the quorum: such an account could never spend what it is sent.");
    }
    const spec = { signatories, quorum, transaction_ttl_ms: parseInteger("timeToLiveMs", timeToLiveMs, 1n) };
    // Not through the codec, which sorts the signatories by key: some may be names.
    return custom({ Register: { account: parseStrictId("AccountId", account), spec } });
  },

  /** Opens a proposal, with the proposer's approval. Only an `approve` runs it, even if that weight is enough. */
  propose<T extends string>(
    account: AccountText<T>,
    instructions: Instructions,
    { timeToLiveMs }: Pick<MultisigOptions, "timeToLiveMs"> = {},
  ): InstructionBox {
    return wrap(
      MultisigInstructionBox.Propose({
        account: parseId("AccountId", account),
        instructions: asProposed(instructions),
        transaction_ttl_ms: timeToLiveMs === undefined ? null : parseInteger("timeToLiveMs", timeToLiveMs, 1n),
      }),
    );
  },

  /** Adds the signer's approval, and runs the proposal if that makes the quorum. An expired one is removed instead. */
  approve<T extends string, H extends string>(account: AccountText<T>, hash: HashText<H>): InstructionBox {
    const approval = { account: parseId("AccountId", account), instructions_hash: parseId("Hash", hash) };
    return wrap(MultisigInstructionBox.Approve(approval));
  },

  /** The hash by which a proposal of these instructions is known. It covers ids: put names through `names.resolveIn`. */
  hash(instructions: Instructions): Hash {
    return instructionsHash(withoutNames(asProposed(instructions)));
  },

  /** The proposals of an account that you have fetched already, oldest first. */
  proposalsIn,
};

/** The proposals in a multisig account's metadata, oldest first. */
export function proposalsIn({ metadata }: Account): Proposal[] {
  return [...metadata]
    .filter(([key]) => key.startsWith(MULTISIG_PROPOSAL_PREFIX))
    .map(([key, json]) => ({
      hash: key.slice(MULTISIG_PROPOSAL_PREFIX.length),
      ...MultisigProposalValue.fromJSON(Json.toJSON(json)),
    }))
    .sort((a, b) => Number(a.proposed_at_ms - b.proposed_at_ms));
}
