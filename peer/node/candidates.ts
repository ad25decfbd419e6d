import type { Hash } from "../../data-model/index.js";
import type { Settled } from "./block.js";
import type { Held } from "./proposals.js";

/** A block with its results, or the fault that this peer finds with it. */
export type Verdict = Settled | string;

export function proposalKey(round: number, id: Hash): string {
  return `${round} ${id}`;
}

/** The proposals that a peer holds at one height, and its verdicts on their blocks. */
export class Candidates {
  readonly #held = new Map<string, Held>();
  /** While a block is being checked, the symbol of that attempt. */
  readonly #verdicts = new Map<Hash, Verdict | symbol>();

  all(): Held[] {
    return [...this.#held.values()];
  }

  ofRound(round: number): Held | undefined {
    return this.all().find(({ proposal }) => proposal.round === round);
  }

  isLatestOfItsBlock({ id, proposal }: Held): boolean {
    return !this.all().some((other) => other.id === id && other.proposal.round > proposal.round);
  }

  hold(held: Held): void {
    this.#held.set(proposalKey(held.proposal.round, held.id), held);
  }

  /** Whether the block has been checked, or is being checked. */
  knows(id: Hash): boolean {
    return this.#verdicts.has(id);
  }

  verdict(id: Hash): Verdict | undefined {
    const verdict = this.#verdicts.get(id);
    return typeof verdict === "symbol" ? undefined : verdict;
  }

  awaitVerdict(id: Hash): symbol {
    const attempt = Symbol();
    this.#verdicts.set(id, attempt);
    return attempt;
  }

  /** False for good once the block is forgotten, even if it is checked anew, so that a broken-off check gives no verdict. */
  isAwaiting(id: Hash, attempt: symbol): boolean {
    return this.#verdicts.get(id) === attempt;
  }

  judge(id: Hash, verdict: Verdict): void {
    this.#verdicts.set(id, verdict);
  }

  /** Drops the other proposals, and returns the blocks that are forgotten with them. */
  keepOnly(keep: (held: Held) => boolean): Hash[] {
    for (const [key, held] of this.#held) if (!keep(held)) this.#held.delete(key);
    const kept = new Set(this.all().map(({ id }) => id));
    const forgotten = [...this.#verdicts.keys()].filter((id) => !kept.has(id));
    for (const id of forgotten) this.#verdicts.delete(id);
    return forgotten;
  }
}
