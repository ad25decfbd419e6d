// What a Byzantine peer can make with its own key.
import {
  BlockHeader,
  ballotMessage,
  commitmentHash,
  digest,
  hashOf,
  transactionsRoot,
} from "../../data-model/index.js";
import { settle, toBody } from "../../peer/node/block.js";
import { Message, proposalMessage } from "../../peer/node/messages.js";
import { readMessage } from "./network.js";

export const KINDS = ["Prevote", "Precommit"];
export const madeUp = (text) => hashOf(Buffer.from(text));

/** The same answer every time for the same words, so that a peer sees one story in one round. */
export const coin = (...words) => Number.parseInt(madeUp(words.join(" "))[0], 16) % 2;

export const flipLastByte = (bytes) => Uint8Array.from(bytes).with(-1, bytes.at(-1) ^ 1);

export function toolkit(simulation, peer) {
  const genesis = () => simulation.checker.genesisHash;
  const seat = (height) => simulation.checker.blocks[height - 1]?.peers.indexOf(peer.key) ?? -1;
  const vote = (height, round, kind, commitment, voter = Math.max(seat(height), 0)) => {
    const signature = peer.keyPair.sign(ballotMessage(genesis(), { height: BigInt(height), round, kind, commitment }));
    return { round, kind, commitment, voter, signature };
  };
  const votes = (height, list, polka = null) => Message.encode(Message.Votes({ height, votes: list, polka }));

  /** A proposal of a block, with this peer's prevote and precommit for it. */
  const campaign = ({ height, round }, { commitment, body }) => {
    const id = commitmentHash(commitment);
    const signature = peer.keyPair.sign(
      proposalMessage({ genesis: genesis(), height, round, validRound: null, commitment: id }),
    );
    const proposal = Message.encode(Message.Proposal({ height, round, polka: null, commitment, signature, body }));
    return [
      proposal,
      votes(
        height,
        KINDS.map((kind) => vote(height, round, kind, id)),
      ),
    ];
  };

  /** The next block with true results, whatever rules its content breaks: only those rules can refuse it. */
  const block = (round, transactions, timeMs) => {
    const { chain: own } = peer.replica;
    const header = {
      height: BigInt(own.height + 1),
      prev_block_hash: own.last.hash,
      transactions_hash: transactionsRoot(transactions.map(({ hash }) => hash)),
      creation_time_ms: BigInt(timeMs),
      view_change_index: round,
    };
    const made = { header, transactions, signature: peer.keyPair.sign(digest(BlockHeader.encode(header))) };
    return { commitment: settle(made, own.execute(made), own.last.commitment).commitment, body: toBody(made) };
  };

  /** Marks a block as one that no honest peer may vote for or commit. */
  const poison = (forged) => {
    simulation.checker.poisoned.add(commitmentHash(forged.commitment));
    return forged;
  };

  const leads = (height, round) => {
    const { peers } = peer.replica.chain;
    return peers[(height + round) % peers.length] === peer.key;
  };

  /** Sends other messages in place of this peer's own new proposals. */
  const rewriteProposals = (rewrite) => (to, bytes) => {
    const { kind, value } = readMessage(bytes);
    const own =
      kind === "Proposal" &&
      value.polka === null &&
      value.height === peer.height + 1 &&
      leads(value.height, value.round);
    return (own && rewrite(value, Number(value.body.header.creation_time_ms), to)) || [bytes];
  };

  /** Sends other messages in place of each vote that this peer casts at its current height. */
  const rewriteVotes = (rewrite) => (to, bytes) => {
    const { kind, value } = readMessage(bytes);
    const single = kind === "Votes" && value.votes.length === 1 && value.height === peer.height + 1;
    const own = single && value.votes[0].voter === seat(value.height);
    return own ? rewrite({ ...value.votes[0], height: value.height }, bytes, to) : [bytes];
  };

  return { vote, votes, campaign, block, poison, leads, rewriteProposals, rewriteVotes };
}
