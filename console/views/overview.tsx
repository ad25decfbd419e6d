import type { PeerView } from "hifumi/client";
import { defineComponent, type VNode } from "vue";
import { RouterLink } from "vue-router";
import { useFeed } from "../state/feed.js";
import { pulse, samples } from "../state/pulse.js";
import { reader } from "../state/reader.js";
import { SPAN_SECONDS } from "../state/samples.js";
import { CHAIN } from "../state/site.js";
import { Chart } from "../ui/chart.js";
import { FeedRows, FeedState } from "../ui/feed.js";
import { Id } from "../ui/links.js";
import { Loaded } from "../ui/loaded.js";
import { Page } from "../ui/page.js";
import { Card } from "../ui/parts.js";
import { Name } from "../ui/text.js";
import { counted, duration, number } from "../words/format.js";
import { ACTIVITY } from "./events.js";
import { PeerHealth } from "./peers.js";

const EVENTS = 7;
const PEERS = 7;

function Tiles(): VNode {
  const { status } = pulse.value;
  const tiles = [
    ["/blocks", "Block height", status?.blocks, status && `over ${duration(status.uptime.secs * 1000n + 1000n)}`],
    [
      "/transactions",
      "Transactions",
      status && status.txs_approved + status.txs_rejected,
      status && `${number(status.txs_rejected)} rejected`,
    ],
    ["/events", "In the queue", status?.queue_size, status && "waiting for a block"],
    [
      "/peers",
      "Peers connected",
      status && status.peers + 1n,
      status && (status.view_changes === 0 ? "this one included" : counted(status.view_changes, "failed round")),
    ],
  ] as const;
  return (
    <div class="tiles">
      {tiles.map(([to, label, value, note]) => (
        <RouterLink to={to} class="card tile">
          {label}
          <strong>{value === undefined ? "–" : number(value)}</strong>
          {note ?? "\u00a0"}
        </RouterLink>
      ))}
    </div>
  );
}

function Charts(): VNode {
  const common = { times: samples.value.map(({ time }) => time), spanSeconds: SPAN_SECONDS };
  return (
    <div class="pair">
      <Chart
        {...common}
        title="Throughput"
        unit="tx/s"
        about="Transactions committed in each second of the last five minutes."
        quiet="No transactions in the last five minutes"
        values={samples.value.map(({ rate }) => rate)}
      />
      <Chart
        {...common}
        sparse
        title="Commit latency"
        unit="ms"
        about="From a block’s creation to its commit on this peer, over the last five minutes."
        quiet="Measured when a block with transactions commits"
        values={samples.value.map(({ commitMs }) => commitMs)}
      />
    </div>
  );
}

function roster(peers: readonly PeerView[]): VNode {
  // Those in trouble first, since not all may fit.
  const shown = peers.toSorted((a, b) => Number(a.healthy) - Number(b.healthy)).slice(0, PEERS);
  return (
    <ul class="roster">
      {shown.map((peer) => (
        <li key={peer.id}>
          <span>
            <Id kind="peer" id={peer.id} />
            {peer.self && <span class="muted"> this one</span>}
          </span>
          <PeerHealth peer={peer} />
        </li>
      ))}
      {peers.length > PEERS && <li class="muted">and {number(peers.length - PEERS)} more</li>}
    </ul>
  );
}

export const Overview = defineComponent(() => {
  const feed = useFeed(() => ({ type: ACTIVITY.filter((type) => type !== "Transaction"), text: "" }), EVENTS);
  return () => (
    <Page title="Overview" lead={["Chain ", <Name text={CHAIN} limit={80} />]}>
      <Tiles />
      <Charts />
      <div class="lopsided">
        <Card
          title="Latest changes"
          aside={
            <span class="row">
              <FeedState feed={feed} />
              <RouterLink to="/events">All events</RouterLink>
            </span>
          }
        >
          <FeedRows feed={feed} />
        </Card>
        <Card title="Peers" aside={<RouterLink to="/peers">Details</RouterLink>}>
          <Loaded of="peers" restless load={(signal) => reader.value.peers({ signal }).all()} show={roster} />
        </Card>
      </div>
    </Page>
  );
});
