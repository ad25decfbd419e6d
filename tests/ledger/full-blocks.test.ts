// How a leader and a validator treat transactions that come after a block's budget is spent.
import { KeyPair } from "hifumi/data-model";
import { expect, test, vi } from "vitest";
import { buildBlock, executeProposed } from "../../peer/node/block-rules.js";
import { transaction } from "../data-model/fixtures.js";
import { setKey } from "./build.js";
import { ALICE, start, times } from "./chain.js";

test("a leader executes once and proposes what fits, and a validator refuses more", () => {
  const { ledger, time } = start();
  const execute = vi.fn((block) => ledger.execute({ ...block, previousTimeMs: time }));
  const chain = { height: 1, timeMs: Number(time), parameters: ledger.parameters, execute };
  // The first writes a row and an event, 14 MiB in all. The second one's event passes 16 MiB.
  const work = [setKey("Account", ALICE, "k", "x".repeat(7 << 20))];
  const candidates = times(4, (i) =>
    transaction(work, { authority: ALICE, creation_time_ms: time + BigInt(i), time_to_live_ms: null }),
  );
  const settings = { chain: candidates[0].payload.chain, keyPair: KeyPair.fromSeed("leader") };

  const built = buildBlock(chain, settings, candidates, { round: 0, nowMs: chain.timeMs });
  expect([built.transactions.length, execute.mock.calls.length]).toEqual([2, 1]);
  expect(executeProposed(chain, settings, built, built.commitment).commitment).toEqual(built.commitment);
  const longer = executeProposed(chain, settings, { ...built, transactions: candidates }, built.commitment);
  expect(longer.commitment ?? longer).toBe("it does more work than a block may");
});
