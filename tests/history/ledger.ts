// True stores of the ledger tests' cast: blocks are signed, executed and certified as peers would.
import fc from "fast-check";
import { digest, Executable, KeyPair, signGenesis, signTransaction, toUtf8 } from "hifumi/data-model";
import { leaderOf } from "../../peer/consensus/schedule.js";
import { fromSignedBlock, toBody } from "../../peer/node/block.js";
import { buildBlock } from "../../peer/node/block-rules.js";
import { openCertified } from "../../peer/node/certified.js";
import { Chain } from "../../peer/node/chain.js";
import { executeGenesis, GENESIS_CERTIFICATE } from "../../peer/node/genesis.js";
import { Store } from "../../peer/store/store.js";
import { ids, many, sender, wild } from "../ledger/arbitrary.js";
import { execute, mint, on, pay, register, transfer, unregister } from "../ledger/build.js";
import { ALICE, BOB, CAROL, CAST, DINAH, PEER, roses } from "../ledger/chain.js";
import { withEngine } from "../store/fixture.js";
import { certify, IDENTITY as OTHER } from "../store/history.js";

const SEEDS = ["genesis", "alice", "bob", "carol", "dinah", "peer", "second"];
const KEYS = SEEDS.map((seed) => KeyPair.fromSeed(digest(toUtf8(seed))));
const keysOf = (id) => KEYS.find(({ publicKey }) => id.startsWith(publicKey));
const START_MS = 1_000_000;

export const IDENTITY = { chain: OTHER.chain, genesisKey: KEYS[0].publicKey };

/** One run of a peer on a folder. */
export function withChain(directory, use) {
  return withEngine(directory, async (engine) => {
    const store = new Store(engine, IDENTITY, directory);
    try {
      return await use({ engine, store, chain: new Chain(store) });
    } finally {
      store.release();
    }
  });
}

export function commitGenesis(chain) {
  const signed = signGenesis({ ...IDENTITY, instructions: CAST.slice(1), topology: [PEER] }, KEYS[0], BigInt(START_MS));
  const block = executeGenesis(chain, IDENTITY, toBody(fromSignedBlock(signed)));
  return chain.commit([{ block, certificate: GENESIS_CERTIFICATE }], () => {});
}

/** Each transaction is `[authority, ...instructions]`. */
export function commitBlock(chain, transactions) {
  const height = chain.height + 1;
  const nowMs = START_MS + 10 * height;
  const signed = transactions.map(([authority, ...list], index) => {
    const payload = { chain: IDENTITY.chain, authority, creation_time_ms: BigInt(nowMs - 1), time_to_live_ms: null };
    const rest = { instructions: Executable.Instructions(list.flat()), nonce: index + 1, metadata: new Map() };
    return signTransaction({ ...payload, ...rest }, keysOf(authority));
  });
  const signers = chain.peers.map(keysOf);
  const block = buildBlock(chain, { keyPair: signers[leaderOf(height, 0, signers.length)] }, signed, {
    round: 0,
    nowMs,
  });
  return chain.commit(
    [{ block, certificate: certify(chain.genesisHash, block.commitment, height, signers) }],
    () => {},
  );
}

/** Takes the next blocks of another chain in one write, without executing them. */
export function catchUp(chain, from, count) {
  const length = Math.min(count, from.height - chain.height);
  const blocks = Array.from({ length }, (_, i) => from.certified(chain.height + 1 + i));
  return chain.commit(
    blocks.map((block) => ({ block: openCertified(block), certificate: block.certificate })),
    () => {},
  );
}

/** Things for the random blocks to work on. */
export const OPENING = [
  [ALICE, register.nft("hat$wonderland"), register.role("staff", ALICE)],
  [CAROL, register.definition("leek#garden"), register.nft("gnome$garden"), mint(20, `leek#garden#${BOB}`)],
  [CAROL, register.trigger("t1", CAROL, [mint(1, roses(CAROL))], { repeats: 3 }), execute("t1")],
  [ALICE, register.trigger("t2", BOB, [pay(roses(BOB), 1, DINAH)], { filter: on.data("Domain", ["AnyNft"]) })],
];

const foundBank = [register.domain("bank"), register.definition("coin#bank"), register.nft("bond$bank")];
/** What few random blocks would have: a thing that goes, or goes and comes back, with its owner or its domain. */
const upheaval = fc.oneof(
  fc.constant([ALICE, ...foundBank]),
  ids.Account.map((id) => [ALICE, register.account(id)]),
  fc.constant([ALICE, unregister("Domain", "bank")]),
  fc.tuple(sender, sender).map(([from, to]) => [from, transfer("Nft", from, "bond$bank", to)]),
  fc.tuple(sender, sender).map(([from, to]) => [from, transfer("AssetDefinition", from, "coin#bank", to)]),
);
const ordinary = fc.tuple(sender, fc.oneof(fc.tuple(wild), many(wild, 2)));

export const randomBlocks = many(fc.array(fc.oneof(ordinary, ordinary, upheaval), { maxLength: 30, size: "max" }), 40);
