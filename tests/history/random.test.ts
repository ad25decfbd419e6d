import fc from "fast-check";
import { verifyStore } from "hifumi/peer";
import { expect, test } from "vitest";
import { folder } from "../store/fixture.js";
import { catchUp, commitBlock, commitGenesis, OPENING, randomBlocks, withChain } from "./ledger.js";
import { expectTrueIndexes } from "./scan.js";

const SEED = Number(process.env.SEED ?? 20_261_223);
const RUNS = Number(process.env.RUNS ?? 4);

test("histories and counts are those of a plain scan, after executing, catching up and restarts", async () => {
  const seen = { removed: 0, runs: 0, rejected: 0 };
  const strides = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(randomBlocks, strides, async (blocks, steps) => {
    const [leading, following] = [folder(), folder()];
    await withChain(leading, async ({ chain }) => {
      await commitGenesis(chain);
      for (const block of [OPENING, ...blocks.slice(0, steps[0])]) await commitBlock(chain, block);
    });
    await withChain(leading, async ({ chain: leader, store }) => {
      for (const block of blocks.slice(steps[0])) await commitBlock(leader, block);
      for (const { removed, subject, rejection } of [...expectTrueIndexes(store).values()].flat()) {
        seen.removed += Number(removed);
        seen.runs += Number(subject.kind === "Trigger");
        seen.rejected += Number(rejection !== null);
      }
      for (let height = 0; height < leader.height; ) {
        height = await withChain(following, async ({ chain }) => {
          for (const step of steps) if (chain.height < leader.height) await catchUp(chain, leader, step);
          return chain.height;
        });
      }
    });
    await withChain(following, ({ store }) => expectTrueIndexes(store));
    await verifyStore(following);
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });
  expect(Math.min(...Object.values(seen)), JSON.stringify(seen)).toBeGreaterThan(20);
});
