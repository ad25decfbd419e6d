// What a peer saves before it sends a vote or a proposal, so that after a crash it contradicts neither.
import type { Durable } from "../consensus/types.js";
import { proposalKey } from "./candidates.js";
import { Message, SavedRound, type SignedProposal } from "./messages.js";
import type { Held } from "./proposals.js";

const STATE = "state";

type Entries = ReadonlyMap<string, Uint8Array>;

export function journalEntries(durable: Durable, proposals: readonly Held[]): Entries {
  const blocks = proposals.map(({ proposal, id, bytes }) => [proposalKey(proposal.round, id), bytes] as const);
  return new Map([[STATE, SavedRound.encode(durable)], ...blocks]);
}

export function savedState(journal: Entries): Durable | undefined {
  const state = journal.get(STATE);
  return state && SavedRound.decode(state);
}

export function savedProposals(journal: Entries): [SignedProposal, Uint8Array][] {
  return [...journal].flatMap(([key, bytes]): [SignedProposal, Uint8Array][] => {
    const message = key === STATE ? undefined : Message.decode(bytes);
    return message?.kind === "Proposal" ? [[message.value, bytes]] : [];
  });
}
