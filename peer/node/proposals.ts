import {
  type Certificate,
  commitmentHash,
  type Hash,
  toHex,
  verifyCertificate,
  verifySignature,
} from "../../data-model/index.js";
import { leaderOf } from "../consensus/schedule.js";
import type { Polka } from "../consensus/types.js";
import { boundHashes, type Settled, toBody } from "./block.js";
import { bodyFault, exceedsBlockLimits, executeProposed } from "./block-rules.js";
import type { Chain } from "./chain.js";
import { type Environment, Misbehaviour } from "./environment.js";
import type { Intake } from "./intake.js";
import { Message, proposalMessage, type SignedProposal } from "./messages.js";

/** A proposal that its round's leader signed, with a body that matches its commitment. */
export interface Held {
  readonly proposal: SignedProposal;
  /** The hash of its commitment. */
  readonly id: Hash;
  readonly hashes: readonly Hash[];
  /** The whole message, to save and to pass on. */
  readonly bytes: Uint8Array;
}

export interface Claim {
  readonly round: number;
  readonly validRound: number | null;
  readonly commitment: Hash;
  readonly signature: string;
}

/** Makes and checks the proposals of the chain's next height. */
export class Proposals {
  readonly #env: Environment;
  readonly #chain: Chain;
  readonly #intake: Intake;
  readonly #height: number;

  constructor(env: Environment, chain: Chain, intake: Intake) {
    this.#env = env;
    this.#chain = chain;
    this.#intake = intake;
    this.#height = chain.height + 1;
  }

  sign(round: number, block: Settled, polka: Certificate | null): Held {
    const { commitment, transactions } = block;
    const id = commitmentHash(commitment);
    const signature = this.#env.settings.keyPair.sign(this.#claim(round, polka, id));
    const proposal = { height: this.#height, round, polka, commitment, signature, body: toBody(block) };
    const hashes = transactions.map(({ hash }) => hash);
    return { proposal, id, hashes, bytes: Message.encode(Message.Proposal(proposal)) };
  }

  /**
   * Checks all that a peer which only passes a proposal on could have changed, so that
   * a later verdict is about the leader's block. Throws `Misbehaviour`.
   */
  authenticate(proposal: SignedProposal, bytes: Uint8Array): Held {
    const { round, polka, commitment, body } = proposal;
    const id = this.verifiedClaim(proposal).commitment;
    const madeIn = body.header.view_change_index;
    if (polka === null ? madeIn !== round : polka.round >= round || madeIn > polka.round) {
      throw new Misbehaviour("a proposal whose rounds do not fit together");
    }
    if (polka !== null) this.authenticatePolka({ commitment: id, certificate: polka });
    const hashes = exceedsBlockLimits(body.transactions) ? undefined : boundHashes(body, commitment);
    if (hashes === undefined) throw new Misbehaviour("a proposal whose block is oversized, or is not the signed one");
    return { proposal, id, hashes, bytes };
  }

  /** What the round's leader signed, fit for a log. Throws `Misbehaviour` if it did not. */
  verifiedClaim({ round, polka, commitment, signature }: SignedProposal): Claim {
    const { peers } = this.#chain;
    const id = commitmentHash(commitment);
    const leader = peers[leaderOf(this.#height, round, peers.length)] as string;
    if (!verifySignature(leader, this.#claim(round, polka, id), signature)) {
      throw new Misbehaviour("a proposal that its round's leader did not sign");
    }
    return { round, validRound: polka?.round ?? null, commitment: id, signature: toHex(signature) };
  }

  authenticatePolka({ commitment, certificate }: Polka): void {
    const ballot = { height: BigInt(this.#height), kind: "Prevote", commitment } as const;
    if (verifyCertificate(this.#chain.genesisHash, this.#chain.peers, ballot, certificate)) return;
    throw new Misbehaviour("prevotes that are forged or are no quorum");
  }

  /** The block with its results, a fault, or `undefined` if `isCurrent` turned false on the way. */
  async validate({ proposal, hashes }: Held, isCurrent: () => boolean): Promise<Settled | string | undefined> {
    const { body, commitment } = proposal;
    const transactions =
      bodyFault(this.#chain, body, hashes, (hash) => this.#intake.isQueued(hash)) ??
      (await this.#intake.resolve(body.transactions, hashes, isCurrent));
    if (transactions === undefined || !isCurrent()) return undefined;
    if (typeof transactions === "string") return transactions;
    return executeProposed(this.#chain, this.#env.settings, { ...body, transactions }, commitment);
  }

  #claim(round: number, polka: Certificate | null, commitment: Hash): Uint8Array {
    const genesis = this.#chain.genesisHash;
    return proposalMessage({ genesis, height: this.#height, round, validRound: polka?.round ?? null, commitment });
  }
}
