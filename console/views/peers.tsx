import type { PeerView } from "hifumi/client";
import { quorumOf, SocketAddr } from "hifumi/data-model";
import type { VNode } from "vue";
import { pulse } from "../state/pulse.js";
import { reader } from "../state/reader.js";
import { Id } from "../ui/links.js";
import { Loaded } from "../ui/loaded.js";
import { Page } from "../ui/page.js";
import { Badge, Card, Copy, Notice } from "../ui/parts.js";
import { Empty } from "../ui/states.js";
import { type Column, table } from "../ui/table.js";
import { Name } from "../ui/text.js";
import { counted, number } from "../words/format.js";

export function PeerHealth({ peer: { self, connected, healthy } }: { peer: PeerView }): VNode {
  if (pulse.value.error !== undefined) return <Badge tone="plain" text="Unknown" />;
  if (healthy) return <Badge tone="good" text="Healthy" />;
  if (self) return <Badge tone="warn" text="Not ready" />;
  return connected ? <Badge tone="warn" text="Silent" /> : <Badge tone="bad" text="Unreachable" />;
}

const COLUMNS: readonly Column<PeerView>[] = [
  {
    title: "Peer",
    cell: ({ id, self }) => [
      <Id kind="peer" id={id} />,
      <Copy text={id} what="the public key" />,
      self && [" ", <span class="muted whole">this one</span>],
    ],
  },
  { title: "Health", narrow: "bare", cell: (peer) => <PeerHealth peer={peer} /> },
  {
    title: "Address",
    narrow: "line",
    cell: ({ address }) => (address === null ? "–" : <Name text={SocketAddr.format(address)} />),
  },
  { title: "Links lost", layout: "end", cell: ({ self, link_losses }) => (self ? "–" : number(link_losses)) },
  { title: "Unsent", layout: "end", cell: ({ self, backlog_bytes }) => (self ? "–" : counted(backlog_bytes, "byte")) },
];

function Quorum({ peers }: { peers: readonly PeerView[] }): VNode | null {
  if (pulse.value.error !== undefined) return null;
  const present = peers.filter(({ healthy, self }) => healthy || self).length;
  const needed = quorumOf(peers.length);
  const spare = present - needed;
  const title =
    peers.length === 1
      ? "This is the only peer"
      : `${present} of ${peers.length} peers ${present === 1 ? "answers" : "answer"}`;
  const outlook =
    spare < 0
      ? "Nothing commits until more are back."
      : spare === 0
        ? "If one more stops, nothing commits."
        : `The ledger goes on if ${spare === 1 ? "one stops" : `${spare} stop`}.`;
  return (
    <Notice tone={spare < 0 ? "bad" : present < peers.length ? "warn" : "good"} title={title}>
      <p>{peers.length === 1 ? "If it stops, so does the ledger." : `A block needs ${needed} votes. ${outlook}`}</p>
    </Notice>
  );
}

function show(peers: readonly PeerView[]): VNode {
  if (peers.length === 0) {
    return (
      <Card>
        <Empty icon="peer" title="No peer is registered until the genesis block" />
      </Card>
    );
  }
  return (
    <>
      <Quorum peers={peers} />
      <Card>{table(COLUMNS, peers, ({ id }) => id)}</Card>
    </>
  );
}

export function Peers(): VNode {
  return (
    <Page title="Peers" lead="Those that vote on blocks, as the peer that serves this page sees them.">
      <Loaded
        of="peers"
        restless
        load={(signal) => reader.value.peers({ signal }).all()}
        show={show}
        frame={(state) => <Card>{state}</Card>}
      />
    </Page>
  );
}
