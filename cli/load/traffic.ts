import { interleave, type OperationName } from "./mix.js";
import type { Action, LoadClient } from "./operation.js";
import type { Launch } from "./pace.js";
import { Tally } from "./tally.js";
import type { Cleared } from "./trial.js";
import type { World } from "./world.js";

export interface Traffic {
  readonly launch: Launch;
  readonly tallies: ReadonlyMap<OperationName, Tally>;
  /** All operations but queries, together. */
  readonly transactions: Tally;
}

/** Operations go in proportion to their weights. Each takes its actions, and the peers, by turns. */
export function createTraffic(operations: readonly Cleared[], clients: readonly LoadClient[], world: World): Traffic {
  const transactions = new Tally();
  const lanes = operations.map((operation) => {
    const own = new Tally();
    return { ...operation, own, tallies: operation.name === "query" ? [own] : [own, transactions] };
  });
  const next = interleave(lanes);
  const launch: Launch = async (dueMs) => {
    const { actions, own, tallies } = next();
    const turn = own.counts.sent;
    for (const tally of tallies) tally.counts.sent++;
    try {
      await (actions[turn % actions.length] as Action)(clients[turn % clients.length] as LoadClient, world);
      for (const tally of tallies) tally.succeeded(performance.now() - dueMs);
    } catch (error) {
      for (const tally of tallies) tally.erred(performance.now() - dueMs, error);
    }
  };
  return { launch, tallies: new Map(lanes.map(({ name, own }) => [name, own])), transactions };
}
