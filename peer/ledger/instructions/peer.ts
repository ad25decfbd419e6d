import { DataEvent, FindError, IdBox, PeerEvent, type PeerId, type Registration } from "../../../data-model/index.js";
import { emit, type Instruction } from "../call.js";
import { MAX_PEERS } from "../limits.js";
import { holds, needs } from "../permissions/rights.js";
import { missing, repeated, requireAtMost, violation } from "../refusal.js";
import { peers } from "../world/tables.js";

export const registerPeer: Instruction<Registration<PeerId>> = {
  authorize: needs("Can't register peer", (call) => holds(call, "CanManagePeers", null)),
  apply(call, { object: peer }) {
    const known = call.world.get(peers, null) ?? [];
    if (known.includes(peer)) throw repeated("Register", IdBox.PeerId(peer));
    requireAtMost(known.length + 1, MAX_PEERS, "peers");
    call.world.put(peers, null, [...known, peer]);
    emit(call, DataEvent.Peer(PeerEvent.Added(peer)));
  },
};

export const unregisterPeer: Instruction<Registration<PeerId>> = {
  authorize: needs("Can't unregister peer", (call) => holds(call, "CanManagePeers", null)),
  apply(call, { object: peer }) {
    const known = call.world.get(peers, null) ?? [];
    if (!known.includes(peer)) throw missing(FindError.Peer(peer));
    if (known.length === 1) throw violation("Not allowed to unregister the last peer: register another one first");
    call.world.put(peers, null, known.toSpliced(known.indexOf(peer), 1));
    emit(call, DataEvent.Peer(PeerEvent.Removed(peer)));
  },
};
