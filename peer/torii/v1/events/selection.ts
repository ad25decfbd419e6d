import { type EventFilterBox, type Hash, matchesFilter } from "../../../../data-model/index.js";
import type { ChainReader } from "../../../ledger/storage.js";
import type { Entry } from "./pages.js";
import type { Topic } from "./subjects.js";

export type Criteria = { readonly [T in Topic]?: readonly string[] | undefined } & {
  readonly filter?: readonly EventFilterBox[] | undefined;
};

/** The events that a stream wants: those that pass every given parameter, by any of its values. */
export class Selection {
  readonly #topics: readonly (readonly [Topic, ReadonlySet<string>])[];
  readonly #filters: readonly EventFilterBox[] | undefined;
  readonly #transactions: readonly Hash[] | undefined;

  constructor({ filter, ...topics }: Criteria) {
    this.#topics = Object.entries(topics).flatMap(([topic, values]) =>
      values === undefined ? [] : [[topic as Topic, new Set(values)] as const],
    );
    this.#filters = filter;
    this.#transactions = topics.transaction;
  }

  wants({ mentions, event }: Entry): boolean {
    return (
      this.#topics.every(([topic, values]) => mentions.some(([its, value]) => its === topic && values.has(value))) &&
      (this.#filters?.some((filter) => matchesFilter(filter, event)) ?? true)
    );
  }

  /** The first block from `height` on that may have such events. It may be the one that is yet to come. */
  firstBlock(chain: ChainReader, height: number): number {
    if (this.#transactions === undefined || height > chain.height) return height;
    const heights = this.#transactions.map((hash) => chain.locate(hash)?.height ?? 0);
    return Math.min(chain.height + 1, ...heights.filter((found) => found >= height));
  }
}
