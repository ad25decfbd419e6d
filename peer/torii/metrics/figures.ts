import { performance } from "node:perf_hooks";
import { quorumOf, type Status } from "../../../data-model/index.js";
import type { DiskUse, LinkVitals, Readiness, Vitals } from "../backend.js";

/** What is read afresh for each scrape. */
export interface Readings {
  readonly status: Status;
  readonly readiness: Readiness;
  readonly vitals: Vitals;
  readonly disk: DiskUse | undefined;
  readonly queueCapacity: number;
  readonly droppedMessages: number;
  readonly equivocations: number;
  readonly domains: number;
  readonly accountsByDomain: ReadonlyMap<string, number>;
}

type Value = number | bigint;

/** One value, or one for each value of a label. */
type Values = Value | { readonly label: string; readonly rows: Iterable<readonly [string, Value]> };

export type Figure = readonly [type: "counter" | "gauge", name: string, help: string, values: Values];

/** Under Iroha's names, which its users' dashboards know, and `equivocations`. */
function ledgerFigures({ status, droppedMessages, equivocations, domains, accountsByDomain }: Readings): Figure[] {
  const { txs_approved: accepted, txs_rejected: rejected, uptime } = status;
  const txs = { label: "type", rows: Object.entries({ accepted, rejected, total: accepted + rejected }) };
  const uptimeMs = Number(uptime.secs) * 1000 + Math.floor(uptime.nanos / 1e6);
  return [
    ["counter", "txs", "Transactions in blocks", txs],
    ["counter", "block_height", "Blocks in the chain", status.blocks],
    ["counter", "block_height_non_empty", "Blocks that hold a transaction", status.blocks_non_empty],
    ["counter", "dropped_messages", "Messages from other peers that were refused or discarded", droppedMessages],
    ["counter", "equivocations", "Times that a peer signed two votes or proposals for one step", equivocations],
    ["gauge", "last_commit_time_ms", "From the last block's creation to its commit here", status.commit_time_ms],
    ["gauge", "connected_peers", "Other peers with a link to this one", status.peers],
    ["gauge", "uptime_since_genesis_ms", "Age of the first block", uptimeMs],
    ["gauge", "view_changes", "Failed rounds at the height being decided", status.view_changes],
    ["gauge", "queue_size", "Transactions waiting for a block", status.queue_size],
    ["gauge", "domains", "Registered domains", domains],
    ["gauge", "accounts", "Registered accounts", { label: "domain", rows: accountsByDomain }],
  ];
}

function consensusFigures({ readiness, vitals, queueCapacity }: Readings): Figure[] {
  const submissions = { label: "outcome", rows: Object.entries(vitals.submissions) };
  return [
    ["gauge", "hifumi_ready", "1 if a transaction sent to this peer can commit now", Number(readiness.ready)],
    ["gauge", "hifumi_registered_peers", "Peers that vote", vitals.registeredPeers],
    ["gauge", "hifumi_quorum_peers", "Peers that a block needs", quorumOf(vitals.registeredPeers)],
    ["gauge", "hifumi_missing_peers", "Registered peers that are unlinked or silent", readiness.missing.length],
    ["gauge", "hifumi_blocks_behind", "Blocks that others have and this peer lacks", vitals.blocksBehind],
    ["counter", "hifumi_failed_rounds_total", "Rounds that ended without a block", vitals.failedRounds],
    ["gauge", "hifumi_queue_capacity", "The most transactions that may wait", queueCapacity],
    ["counter", "hifumi_submissions_total", "Well-formed transactions that clients sent here", submissions],
  ];
}

function linkFigures({ vitals }: Readings): Figure[] {
  const each = (read: (link: LinkVitals) => number): Values => ({
    label: "peer",
    rows: vitals.links.map((link) => [link.peer, read(link)]),
  });
  return [
    ["gauge", "hifumi_link_up", "1 if there is a link to the peer", each((link) => Number(link.up))],
    ["counter", "hifumi_link_losses_total", "Links to the peer that ended", each((link) => link.losses)],
    ["counter", "hifumi_link_sent_bytes_total", "Sent on the present link", each((link) => link.sentBytes)],
    ["counter", "hifumi_link_received_bytes_total", "Received on the present link", each((link) => link.receivedBytes)],
    ["gauge", "hifumi_link_backlog_bytes", "Waiting to be sent to the peer", each((link) => link.backlogBytes)],
  ];
}

function diskFigures({ disk }: Readings): Figure[] {
  if (disk === undefined) return [];
  return [
    ["gauge", "hifumi_store_size_bytes", "Size of the store's data file", disk.storeBytes],
    ["gauge", "hifumi_disk_free_bytes", "Room left on the store's disk", disk.freeBytes],
    ["gauge", "hifumi_disk_size_bytes", "Size of the store's disk", disk.totalBytes],
  ];
}

// Not the library's own collectors, whose timers would keep an idle peer awake.
function processFigures(): Figure[] {
  const { user, system } = process.cpuUsage();
  const busyMs = performance.eventLoopUtilization().active;
  return [
    ["counter", "hifumi_busy_seconds_total", "Time that the main thread spent working", busyMs / 1000],
    ["counter", "process_cpu_seconds_total", "CPU time of all threads", (user + system) / 1e6],
    ["gauge", "process_resident_memory_bytes", "Memory in use, with mapped pages", process.memoryUsage.rss()],
    ["gauge", "process_start_time_seconds", "Unix time of the start", Math.round(performance.timeOrigin / 1000)],
  ];
}

export function figuresOf(readings: Readings): Figure[] {
  return [ledgerFigures, consensusFigures, linkFigures, diskFigures, processFigures].flatMap((list) => list(readings));
}
