/** Each bug is one edit to a source file, made only in the simulator's bundle. `caughtBy` is the violation that it must cause. */
export const PLANTED_BUGS = {
  "a quorum one too small": {
    file: "data-model/finality.ts",
    find: "Math.floor((2 * peerCount) / 3) + 1",
    replace: "Math.floor((2 * peerCount) / 3)",
    caughtBy: /without a quorum|disagrees/,
  },
  "ignoring the lock": {
    file: "peer/consensus/tendermint.ts",
    find: "valid && free &&",
    replace: "valid &&",
    caughtBy: /against its lock|disagrees/,
  },
  "sending a vote before it is on disk": {
    file: "peer/node/outbox.ts",
    find: "if (this.#saving === undefined) deliver(true);",
    replace: "if (true) deliver(true);",
    caughtBy: /signed twice|against its lock/,
  },
  "accepting a certificate unchecked": {
    file: "peer/node/certified.ts",
    find: "!isSignedFor(tip.genesis)",
    replace: "false",
    caughtBy: /false block|without a quorum|disagrees/,
  },
  "counting one peer's vote twice": {
    file: "peer/consensus/vote-book.ts",
    find: "return this.#tallies.get(round)?.[kind].votes.get(voter);",
    replace: "return undefined;",
    caughtBy: /without a quorum|disagrees|no quorum/,
  },
  "accepting a polka unchecked": {
    file: "peer/node/proposals.ts",
    find: "verifyCertificate(this.#chain.genesisHash, this.#chain.peers, ballot, certificate)",
    replace: "true",
    caughtBy: /without a quorum's prevotes|against its lock/,
  },
  "applying a transaction twice": {
    file: "peer/node/block-rules.ts",
    find: "!isQueued(hash) && chain.contains(hash)",
    replace: "false",
    caughtBy: /voted for a false block/,
  },
  "applying an expired transaction": {
    file: "peer/node/block-rules.ts",
    find: "timeMs > ownDeadline(transaction)",
    replace: "false",
    caughtBy: /voted for a false block/,
  },
  "accepting a block from the far future": {
    file: "peer/node/height.ts",
    find: "earlyMs > 0",
    replace: "false",
    caughtBy: /voted for a false block/,
  },
};
