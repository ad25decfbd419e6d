import type { TestNetwork, TestPeer } from "../testing/index.js";
import { approvedBy, type Reading, rateBetween, ratesByShare, untilApproved } from "./commits.js";
import { wipe } from "./footprint.js";
import { judge, report, whole } from "./report.js";

const POLL_MS = 40;
const QUARTERS = 4;

/** Wipes the last peer, and times it from when it answers again until it has every transaction. */
export async function measureCatchUp(network: TestNetwork, peak: number, hasTargets: boolean): Promise<void> {
  const peer = network.peers.at(-1) as TestPeer;
  const target = await approvedBy(network);
  await wipe(peer);
  await peer.start();
  const seen = await untilApproved(peer, target, POLL_MS);
  if (seen.length < 2) return report("A wiped peer catches up", "before it can be timed; raise --scale");

  const [first, last] = [seen[0], seen.at(-1)] as [Reading, Reading];
  const rate = rateBetween(first, last);
  const quarters = ratesByShare(seen, QUARTERS);
  report("A wiped peer catches up", `${whole(rate)} tx/s, ${(rate / peak).toFixed(2)} times the peak commit rate`);
  report("", `${whole(last.approved - first.approved)} in quarters at ${quarters.map(whole).join("; ")} tx/s`);
  if (!hasTargets) return;
  judge("a wiped peer catches up at 3 times the peak commit rate or more", rate >= 3 * peak);
  judge("its last quarter is no slower than its first", (quarters.at(-1) as number) >= (quarters[0] as number));
}
