import { hashOf } from "hifumi/data-model";
import { expect, test } from "vitest";
import { RecentTransactions } from "../../peer/node/recent-transactions.js";

const BLOCK = 50_000;
const hashes = (name, count) => Array.from({ length: count }, (_, index) => hashOf(Buffer.from(`${name} ${index}`)));

test("no applied transaction is ever taken for new, however many generations have passed", () => {
  const recent = new RecentTransactions(0);
  const blocks = Array.from({ length: 14 }, (_, index) => ({ timeMs: 1000 * (index + 1), held: hashes(index, BLOCK) }));
  for (const [height, { timeMs, held }] of blocks.entries()) {
    recent.add(
      held.map((hash) => ({ hash })),
      timeMs,
    );
    // Each was made as late as its block allows, which is when the filter trusts itself most.
    const missed = blocks
      .slice(0, height + 1)
      .filter((one) => !one.held.slice(-500).every((hash) => recent.mayHold(hash, one.timeMs - 1)));
    expect(missed).toEqual([]);
  }
  const doubtful = hashes("new", 1000).filter((hash) => recent.mayHold(hash, 14_000));
  expect(doubtful.length).toBeLessThan(20);
});

test("after a restart, only transactions made since the last block are known to be new", () => {
  const recent = new RecentTransactions(5000);
  const [hash] = hashes("any", 1);
  expect([recent.mayHold(hash, 4999), recent.mayHold(hash, 5000)]).toEqual([true, false]);
});
