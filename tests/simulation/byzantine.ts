// A Byzantine peer is a production replica whose outgoing messages are rewritten, with its key at hand.
import { commitmentHash, merkleRoot, sealTransaction } from "../../data-model/index.js";
import { Message } from "../../peer/node/messages.js";
import { Leaves } from "../../peer/store/records.js";
import { coin, flipLastByte, KINDS, madeUp, toolkit } from "./forgery.js";
import { readMessage } from "./network.js";
import { USERS } from "./simulation.js";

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
    const { block, campaign, rewriteProposals } = toolkit(simulation, peer);
    peer.tamper = rewriteProposals((proposal, timeMs, to) => {
      if (coin(to.name, proposal.height, proposal.round)) return undefined;
      const messages = campaign(proposal, block(proposal.round, [], timeMs + 1));
      return simulation.random.chance(0.3) ? [...messages, Message.encode(Message.Proposal(proposal))] : messages;
    });
  },

  /** Each of its blocks breaks one rule. */
  invalidBlocks(simulation, peer) {
    const { block, campaign, poison, rewriteProposals } = toolkit(simulation, peer);
    const offset = simulation.random.between(0, 100);
    peer.tamper = rewriteProposals((proposal, timeMs) => {
      const { height, round } = proposal;
      const lastMs = peer.replica.chain.timeMs;
      const madeAt = (createdMs, ttlMs) =>
        simulation.payment(USERS[1], { aheadMs: createdMs - simulation.scheduler.nowMs, ttlMs });
      const fresh = madeAt(lastMs - 5000);
      const applied = peer.env.store.chain.block(height - 1).payload.transactions.filter(() => height > 2);
      const faults = [
        () => block(round, applied.length > 0 ? applied : [fresh, fresh], timeMs),
        () => block(round, [fresh, fresh], timeMs),
        () => block(round, [sealTransaction({ ...fresh, signature: flipLastByte(fresh.signature) })], timeMs),
        () => block(round, [madeAt(timeMs - 10, 5)], timeMs),
        () => block(round, [madeAt(timeMs)], timeMs),
        () => block(round, [], lastMs),
        () => block(round, [], timeMs + 3_600_000),
      ];
      return campaign(proposal, poison(faults[(offset + height + round) % faults.length]()));
    });
  },

  falseResults(simulation, peer) {
    const { campaign, poison, rewriteProposals } = toolkit(simulation, peer);
    peer.tamper = rewriteProposals((proposal) => {
      const field = ["diff_root", "receipts_root", "next_peers_hash"][proposal.height % 3];
      return campaign(
        proposal,
        poison({ ...proposal, commitment: { ...proposal.commitment, [field]: madeUp(field) } }),
      );
    });
  },

  /** Votes in others' names, its own several times over, different ones to different peers, and a polka of its own. */
  forgedVotes(simulation, peer) {
    const { vote, votes, rewriteVotes } = toolkit(simulation, peer);
    peer.tamper = rewriteVotes(({ height, ...own }, _, to) => {
      const again = (commitment, voter) => vote(height, own.round, own.kind, commitment, voter);
      const inAllNames = () => simulation.members.map((_, voter) => again(own.commitment, voter));
      const polka = () => ({
        commitment: own.commitment ?? madeUp("polka"),
        certificate: { round: own.round, votes: inAllNames() },
      });
      const lies = [
        () => votes(height, [own, own, own]),
        () => votes(height, [again(null)]),
        () => votes(height, [again(madeUp(to.name)), own]),
        () => votes(height, inAllNames()),
        () => votes(height, [], polka()),
      ];
      return [lies[simulation.random.pick([0, 0, 0, 1, 1, 2, 2, 3, 4])]()];
    });
  },

  /** Proposes for the next round whoever leads it, and now and then sends plain junk. */
  outOfTurn(simulation, peer) {
    const { block, campaign, leads, poison, rewriteVotes } = toolkit(simulation, peer);
    peer.tamper = rewriteVotes(({ height, round }, bytes) => {
      if (simulation.random.chance(0.05)) return [bytes.subarray(0, -1)];
      if (leads(height, round + 1) || simulation.random.chance(0.7)) return [bytes];
      return [
        bytes,
        campaign({ height, round: round + 1 }, poison(block(round + 1, [], peer.replica.chain.timeMs + 1)))[0],
      ];
    });
  },

  /** Shows each vote to some peers at once, and to the rest several rounds later. */
  lateVotes(simulation, peer) {
    peer.tamper = toolkit(simulation, peer).rewriteVotes(({ height, round, kind }, bytes, to) => {
      if (coin(to.name, height, round, kind)) return [bytes];
      simulation.checker.sent(peer, bytes);
      simulation.scheduler.after(simulation.random.between(500, 8000), () => to.replica?.receive(peer.key, bytes));
      return [];
    });
  },

  /** Claims to be ahead, and serves changed results under the true certificate or under one of its own. */
  falseCatchUp(simulation, peer) {
    const { vote, poison } = toolkit(simulation, peer);
    const forge = (block) => {
      const height = Number(block.body.header.height);
      const receipts = flipLastByte(block.receipts);
      if (height === 1)
        return { ...block, body: { ...block.body, transactions: block.body.transactions.toReversed() } };
      if (simulation.random.chance(0.3)) return { ...block, receipts };
      const { commitment } = poison({
        commitment: { ...block.commitment, receipts_root: merkleRoot("receipts", Leaves.decode(receipts)) },
      });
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
      pool.select = (...limits) => select(...limits).filter(({ authority }) => authority !== USERS[1].id);
    };
  },

  /** With each vote that it really casts: votes for rounds and heights far ahead, and requests for all that a peer has. */
  flood(simulation, peer) {
    const { vote, votes, rewriteVotes } = toolkit(simulation, peer);
    const floods = new WeakMap();
    const farRound = () => simulation.random.pick([1, 2, 50, 2 ** 31, 2 ** 32 - 1]);
    const farVotes = (height) =>
      votes(
        height,
        KINDS.map((kind) => vote(height, farRound(), kind, madeUp("flood"))),
      );
    const floodFor = (height) => [
      ...[0, 0, 1, 3, 1000].map((ahead) => farVotes(height + ahead)),
      Message.encode(simulation.random.pick([Message.Waiting({ height, held: [] }), Message.GetBlocks(height - 1)])),
    ];
    peer.tamper = rewriteVotes(({ height }, bytes) => {
      if (!floods.has(bytes)) floods.set(bytes, floodFor(height));
      return [bytes, ...floods.get(bytes)];
    });
  },
};

export function corrupt(simulation, peer, strategy) {
  peer.honest = false;
  simulation.note(`${peer.name} is Byzantine: ${strategy}`);
  STRATEGIES[strategy](simulation, peer);
}
