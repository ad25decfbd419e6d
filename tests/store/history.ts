// Writes true stores without a network: blocks are built, executed and certified as peers would.
import { mint, register, setMetadata, unregister } from "hifumi/client";
import {
  accountId,
  ballotMessage,
  commitmentHash,
  Executable,
  KeyPair,
  signGenesis,
  signTransaction,
} from "hifumi/data-model";
import { localnetInstructions } from "../../kagami/genesis/wonderland.js";
import { leaderOf } from "../../peer/consensus/schedule.js";
import { fromSignedBlock, toBody } from "../../peer/node/block.js";
import { buildBlock } from "../../peer/node/block-rules.js";
import { Chain } from "../../peer/node/chain.js";
import { executeGenesis, GENESIS_CERTIFICATE } from "../../peer/node/genesis.js";
import { Store } from "../../peer/store/store.js";
import { withEngine } from "./fixture.js";

export const [GENESIS, OWNER, ...PEERS] = ["genesis", "owner", "a", "b", "c"].map((seed) => KeyPair.fromSeed(seed));
export const IDENTITY = { chain: "history", genesisKey: GENESIS.publicKey };
export const ACCOUNT = accountId(OWNER.publicKey, "wonderland");

export function certify(genesis, commitment, height, signers) {
  const ballot = { height: BigInt(height), round: 0, kind: "Precommit", commitment: commitmentHash(commitment) };
  const message = ballotMessage(genesis, ballot);
  return { round: 0, votes: signers.map((keyPair, voter) => ({ voter, signature: keyPair.sign(message) })) };
}

let nonce = 0;

export function transaction(...instructions) {
  const payload = { chain: IDENTITY.chain, authority: ACCOUNT, creation_time_ms: 1000n, time_to_live_ms: null };
  const rest = { instructions: Executable.Instructions(instructions), nonce: ++nonce, metadata: new Map() };
  return signTransaction({ ...payload, ...rest }, OWNER);
}

/** `blocks` has the transactions of each block after genesis. */
export function writeHistory(directory, blocks) {
  return withEngine(directory, async (engine) => {
    const store = new Store(engine, IDENTITY, directory);
    const chain = new Chain(store);
    const instructions = localnetInstructions(GENESIS.publicKey, ACCOUNT);
    const signed = signGenesis({ ...IDENTITY, instructions, topology: [PEERS[0].publicKey] }, GENESIS, 1000n);
    const genesis = executeGenesis(chain, IDENTITY, toBody(fromSignedBlock(signed)));
    await chain.commit([{ block: genesis, certificate: GENESIS_CERTIFICATE }], () => {});
    for (const transactions of blocks) {
      const height = chain.height + 1;
      const signers = chain.peers.map((key) => PEERS.find(({ publicKey }) => publicKey === key));
      const keyPair = signers[leaderOf(height, 0, signers.length)];
      const block = buildBlock(chain, { keyPair }, transactions, { round: 0, nowMs: 2000 });
      await chain.commit(
        [{ block, certificate: certify(chain.genesisHash, block.commitment, height, signers) }],
        () => {},
      );
    }
    store.release();
  });
}

export const mintRose = () => transaction(mint.asset("rose#wonderland", { amount: 1, to: ACCOUNT }));
export const LONG_NAME = "n".repeat(2500);

/** Blocks 2 to 7: the peers change twice, a transaction is rejected, a long key is written, and a row is removed. */
export const EVENTFUL = [
  [transaction(register.domain("passing")), transaction(register.domain("wonderland")), mintRose()],
  [transaction(register.peer(PEERS[1].publicKey), register.peer(PEERS[2].publicKey))],
  [transaction(register.domain(LONG_NAME)), transaction(setMetadata.domain("wonderland", "motto", "curi\u009bouser"))],
  [transaction(unregister.peer(PEERS[0].publicKey)), transaction(unregister.domain("passing"))],
  [mintRose()],
  [],
];
