import { quorumOf } from "../../data-model/index.js";
import type { Readiness } from "../torii/backend.js";
import type { Attendance } from "./attendance.js";
import type { CatchUp } from "./catch-up.js";
import type { Chain } from "./chain.js";
import type { Environment } from "./environment.js";

/** A busy peer is often a block or two behind the fastest, which is no reason to take it out of service. */
const TOLERATED_LAG = 8;

export function readinessOf(env: Environment, chain: Chain, catchUp: CatchUp, attendance: Attendance): Readiness {
  const { peers, height } = chain;
  const missing = peers.filter((peer) => attendance.isAbsent(peer));
  const present = peers.length - missing.length;
  const quorum = quorumOf(peers.length);
  const unready = (reason: string): Readiness => ({ ready: false, reason, missing });
  if (height === 0) return unready("This peer is waiting for the genesis block");
  if (catchUp.knownHeight > height + TOLERATED_LAG) {
    return unready(`This peer is catching up: it has block ${height} of ${catchUp.knownHeight}`);
  }
  if (!peers.includes(env.settings.keyPair.publicKey)) return unready("This peer is not registered on the chain");
  if (present < quorum) return unready(`Only ${present} of ${peers.length} peers answer, and a block needs ${quorum}`);
  return { ready: true, reason: null, missing };
}
