import { PeerId, PeerView, quote, scale } from "../../../../data-model/index.js";
import { lookUp, storedRows } from "../../../ledger/world/reader.js";
import { peers } from "../../../ledger/world/tables.js";
import { type Context, withSnapshot } from "../../context.js";
import { PAGING, page, pageOf, shown } from "../page.js";
import { notFound } from "../problems.js";
import { type ApiRoute, route } from "../route.js";
import { id, wire } from "../schemas.js";

function peerViews({ backend, config }: Context): PeerView[] {
  const registered = withSnapshot(backend, ({ state }) => lookUp(storedRows(state), peers, null)) ?? [];
  const addresses = new Map(backend.connectedPeers().map((peer) => [peer.id, peer.address]));
  const links = new Map(backend.vitals().links.map((link) => [link.peer, link]));
  const { ready, missing } = backend.readiness();
  const silent = new Set(missing);
  return registered.map((peer) => {
    const self = peer === config.keyPair.publicKey;
    const { up = false, losses = 0, backlogBytes = 0 } = links.get(peer) ?? {};
    return {
      id: peer,
      address: self ? config.network.publicAddress : (addresses.get(peer) ?? null),
      self,
      connected: self || up,
      healthy: self ? ready : up && !silent.has(peer),
      link_losses: losses,
      backlog_bytes: BigInt(backlogBytes),
    };
  });
}

const HEALTH = `Health is as the peer that answers sees it, which has \`self\`. Another is \`healthy\` if it is \`connected\` \
and has not fallen silent while a block is due; this one, if a transaction sent to it can commit now. \`address\` is \
where peers reach it, or null without a link. \`link_losses\` counts from this peer's start, and \`backlog_bytes\` \
wait to be sent.`;

export function peerRoutes(context: Context): ApiRoute[] {
  // As `/peers` and `/metrics`, which show the same.
  const audience = "operators";
  return [
    route({
      method: "GET",
      path: "/v1/peers",
      audience,
      query: PAGING,
      docs: {
        operation: "listPeers",
        tag: "Peers",
        summary: "List the registered peers, with their health",
        description: `In the order of registration. ${HEALTH}`,
        reply: pageOf("Peer", wire(PeerView)),
      },
      answer(call) {
        const views = [...peerViews(context).entries()];
        return page(call, {
          total: views.length,
          cursor: scale.u32,
          rows: (after = -1) => views.slice(after + 1),
          place: ([position]) => position,
          item: ([, view]) => PeerView.toJSON(view),
        });
      },
    }),
    route({
      method: "GET",
      path: "/v1/peers/{id}",
      audience,
      params: { id: id(PeerId) },
      docs: {
        operation: "getPeer",
        tag: "Peers",
        summary: "Get one peer, by its public key",
        description: HEALTH,
        reply: wire(PeerView),
        problems: { 404: "No such peer is registered." },
      },
      answer({ params }) {
        const view = peerViews(context).find((peer) => peer.id === params.id);
        if (view === undefined) throw notFound(`There is no registered peer ${quote(params.id, 300)}`);
        return shown(PeerView, view);
      },
    }),
  ];
}
