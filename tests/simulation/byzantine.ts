// A Byzantine peer is a production replica whose outgoing messages are rewritten, with its key at hand.
import {
  BlockHeader,
  ballotMessage,
  blockHash,
  bodyHash,
  commitmentHash,
  digest,
  hashOf,
  merkleRoot,
  transactionsRoot,
} from "../../data-model/index.js";
import { toBody } from "../../peer/node/block.js";
import { buildBlock } from "../../peer/node/block-rules.js";
import { Message, proposalMessage } from "../../peer/node/messages.js";
import { readMessage } from "./network.js";
import { USERS } from "./simulation.js";

const KINDS = ["Prevote", "Precommit"];
const madeUp = (text) => hashOf(Buffer.from(text));

/** The same answer every time for the same words, so that a peer sees one story in one round. */
const coin = (...words) => Number.parseInt(madeUp(words.join(" "))[0], 16) % 2;

function toolkit(simulation, peer) {
  const { chain } = simulation.settings;
  const seat = (height) => simulation.checker.blocks[height - 1]?.peers.indexOf(peer.key) ?? -1;
  const vote = (height, round, kind, commitment, voter = Math.max(seat(height), 0)) => {
    const signature = peer.keyPair.sign(ballotMessage(chain, { height: BigInt(height), round, kind, commitment }));
    return { round, kind, commitment, voter, signature };
  };
  const votes = (height, list) => Message.encode(Message.Votes({ height, votes: list, polka: null }));
  /** A proposal of another block, with this peer's prevote and precommit for it. */
  const campaign = ({ height, round }, commitment, body) => {
    const id = commitmentHash(commitment);
    const signature = peer.keyPair.sign(proposalMessage({ chain, height, round, validRound: null, commitment: id }));
    const proposal = Message.encode(Message.Proposal({ height, round, polka: null, commitment, signature, body }));
    return [
      proposal,
      votes(
        height,
        KINDS.map((kind) => vote(height, round, kind, id)),
      ),
    ];
  };
  const poison = (commitment) => {
    simulation.checker.poisoned.add(commitmentHash(commitment));
    return commitment;
  };
  const isOwnNewProposal = ({ kind, value }) =>
    kind === "Proposal" &&
    value.polka === null &&
    value.height === peer.height + 1 &&
    peer.replica.chain.peers[(value.height + value.round) % peer.replica.chain.peers.length] === peer.key;
  /** Sends other messages in place of this peer's own new proposals. */
  const rewriteProposals = (rewrite) => (to, bytes) => {
    const message = readMessage(bytes);
    return (isOwnNewProposal(message) && rewrite(message.value, to)) || [bytes];
  };
  return { vote, votes, campaign, poison, rewriteProposals };
}

function withTransactions(peer, { commitment, body }, transactions) {
  const hashes = transactions.map(hashOf);
  const header = { ...body.header, transactions_hash: transactionsRoot(hashes) };
  const signature = peer.keyPair.sign(digest(BlockHeader.encode(header)));
  const bound = { header_hash: blockHash(header), body_hash: bodyHash(signature, hashes) };
  return [
    { ...commitment, ...bound },
    { header, signature, transactions },
  ];
}

function flipLastByte(bytes) {
  return Uint8Array.from(bytes).with(-1, bytes.at(-1) ^ 1);
}

/** Each sets a peer up to misbehave in one way. */
export const STRATEGIES = {
  /** Two copies share a key. In each round, each other peer talks to one of them only. */
  twins(simulation, peer) {
    const twin = simulation.addPeer(`${peer.name}'`, peer.keyPair);
    twin.honest = false;
    twin.skewMs = 7;
    for (const [side, copy] of [peer, twin].entries()) {
      const talksTo = (other, bytes) => {
        const { value } = readMessage(bytes);
        if (value.height === undefined) return true;
        return coin(peer.name, other.name, value.height, value.round ?? value.votes?.[0]?.round ?? 0) === side;
      };
      copy.tamper = (to, bytes) => (talksTo(to, bytes) ? [bytes] : []);
      copy.hears = talksTo;
    }
  },

  doubleProposals(simulation, peer) {
    const { campaign, rewriteProposals } = toolkit(simulation, peer);
    peer.tamper = rewriteProposals((proposal, to) => {
      if (coin(to.name, proposal.height, proposal.round)) return undefined;
      const at = { round: proposal.round, nowMs: Number(proposal.body.header.creation_time_ms) + 1 };
      const rival = buildBlock(peer.replica.chain, peer.env.settings, [], at);
      const messages = campaign(proposal, rival.commitment, toBody(rival));
      return simulation.random.chance(0.3) ? [...messages, Message.encode(Message.Proposal(proposal))] : messages;
    });
  },

  /** A block that replays a transaction, repeats one, or holds a forged or an expired one. */
  invalidBlocks(simulation, peer) {
    const { campaign, poison, rewriteProposals } = toolkit(simulation, peer);
    peer.tamper = rewriteProposals((proposal) => {
      const fresh = simulation.payment(USERS[1], { aheadMs: -5000 }).bytes;
      const choices = [
        [peer.replica.chain.certified(peer.height).body.transactions[0] ?? simulation.genesis.transactions[1]],
        [fresh, fresh],
        [Uint8Array.from(fresh).with(10, fresh[10] ^ 1)],
        [simulation.payment(USERS[1], { aheadMs: -60_000, ttlMs: 1 }).bytes],
      ];
      const [commitment, body] = withTransactions(peer, proposal, choices[Math.floor(proposal.height / 4) % 4]);
      return campaign(proposal, poison(commitment), body);
    });
  },

  falseResults(simulation, peer) {
    const { campaign, poison, rewriteProposals } = toolkit(simulation, peer);
    peer.tamper = rewriteProposals((proposal) => {
      const field = ["diff_root", "receipts_root", "next_peers_hash"][proposal.height % 3];
      return campaign(proposal, poison({ ...proposal.commitment, [field]: madeUp(field) }), proposal.body);
    });
  },

  /** Votes in others' names, its own several times over, and different ones to different peers. */
  forgedVotes(simulation, peer) {
    const { vote, votes } = toolkit(simulation, peer);
    peer.tamper = (to, bytes) => {
      const { kind, value } = readMessage(bytes);
      if (kind !== "Votes" || value.votes.length !== 1) return [bytes];
      const [own] = value.votes;
      const again = (commitment, voter) => vote(value.height, own.round, own.kind, commitment, voter);
      const inOthersNames = () => simulation.members.map((_, voter) => again(own.commitment, voter));
      const lies = [() => [own, own, own], () => [again(null)], () => [again(madeUp(to.name)), own], inOthersNames];
      return [votes(value.height, lies[simulation.random.pick([0, 0, 0, 1, 1, 2, 2, 3])]())];
    };
  },

  /** Claims to be ahead, and serves changed results under the true certificate or under one of its own. */
  falseCatchUp(simulation, peer) {
    const { vote, poison } = toolkit(simulation, peer);
    const forge = (block) => {
      const height = Number(block.body.header.height);
      const receipts = block.receipts.with(-1, flipLastByte(block.receipts.at(-1)));
      if (height === 1)
        return { ...block, body: { ...block.body, transactions: block.body.transactions.toReversed() } };
      if (simulation.random.chance(0.3)) return { ...block, receipts };
      const commitment = poison({ ...block.commitment, receipts_root: merkleRoot("receipts", receipts) });
      const own = vote(height, block.certificate.round, "Precommit", commitmentHash(commitment));
      const certificate = simulation.random.pick([
        block.certificate,
        { ...own, votes: block.certificate.votes.map(() => own) },
      ]);
      return { ...block, commitment, receipts, certificate };
    };
    peer.tamper = (_, bytes) => {
      const { kind, value } = readMessage(bytes);
      if (kind === "Blocks") return [Message.encode(Message.Blocks(value.map(forge)))];
      if (kind !== "Height" || value !== peer.height || value < 2) return [bytes];
      const unasked = Message.Blocks([forge(peer.replica.chain.certified(value))]);
      return [Message.encode(simulation.random.pick([unasked, Message.Height(value + 5), Message.Height(value)]))];
    };
  },

  /** Leaves the payer's transactions out of its blocks. */
  censorship(_, peer) {
    peer.onStart = () => {
      const { pool } = peer.replica;
      const select = pool.select.bind(pool);
      pool.select = (...limits) => select(...limits).filter(({ payload }) => payload.authority !== USERS[1].id);
    };
  },

  /** Votes for rounds and heights far ahead, with each vote that it really casts. */
  flood(simulation, peer) {
    const { vote, votes } = toolkit(simulation, peer);
    const floods = new WeakMap();
    const floodFor = ({ height }) =>
      [0, 0, 1, 3, 1000].map((ahead) => {
        const rounds = KINDS.map(() => simulation.random.pick([1, 2, 50, 2 ** 31, 2 ** 32 - 1]));
        return votes(
          height + ahead,
          KINDS.map((kind, i) => vote(height + ahead, rounds[i], kind, madeUp("flood"))),
        );
      });
    peer.tamper = (_, bytes) => {
      const { kind, value } = readMessage(bytes);
      if (kind !== "Votes" || value.votes.length !== 1) return [bytes];
      if (!floods.has(bytes)) floods.set(bytes, floodFor(value));
      return [bytes, ...floods.get(bytes)];
    };
  },
};

export function corrupt(simulation, peer, strategy) {
  peer.honest = false;
  simulation.note(`${peer.name} is Byzantine: ${strategy}`);
  STRATEGIES[strategy](simulation, peer);
}
