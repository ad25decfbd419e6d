// All that touched an account, an asset or an NFT, newest first.
import { ClientError, flattenEvent, type HistoryEntry, type LedgerEvent, type List, splitAssetId } from "hifumi/client";
import type { VNode, VNodeChild } from "vue";
import { Icon, type IconName } from "../ui/icon.js";
import { Link } from "../ui/links.js";
import { Loaded } from "../ui/loaded.js";
import { Paged } from "../ui/paged.js";
import { Card, When } from "../ui/parts.js";
import { EventWords } from "../words/event.js";
import { counted } from "../words/format.js";
import { Reason } from "../words/reason.js";
import { holder, quantity, say } from "../words/sentence.js";
import { nothing } from "./frames.js";

const LINES = 4;
const PAGE_SIZE = 15;
/** They follow from the amounts that are shown. */
const IMPLIED = new Set(["Asset.Created", "Asset.Deleted", "AssetDefinition.TotalQuantityChanged"]);

type Moved = Extract<LedgerEvent, { type: "Asset.Removed" | "Asset.Added" }>;

/** A transfer is a removal that an equal addition to another balance follows at once. */
function isTransfer(out: LedgerEvent | undefined, into: LedgerEvent | undefined): boolean {
  if (out?.type !== "Asset.Removed" || into?.type !== "Asset.Added" || out.id === into.id) return false;
  return out.amount.equals(into.amount) && splitAssetId(out.id).definition === splitAssetId(into.id).definition;
}

function transferWords(out: Moved, into: Moved, subject: string): VNode {
  const [sent, received] = [out, into].map(({ id }) => splitAssetId(id).account === subject);
  if (sent) return say`Sent ${quantity(out.amount, out.id, "−")} to ${holder(into.id)}`;
  if (received) return say`Received ${quantity(out.amount, out.id, "+")} from ${holder(out.id)}`;
  return say`${holder(out.id)} sent ${quantity(out.amount, out.id)} to ${holder(into.id)}`;
}

function linesOf(events: readonly LedgerEvent[], subject: string): (() => VNode)[] {
  const telling = events.some(({ type }) => !IMPLIED.has(type));
  return events.flatMap((event, i) => {
    const next = events[i + 1];
    if (isTransfer(event, next))
      return () => <span class="sentence">{transferWords(event as Moved, next as Moved, subject)}</span>;
    if (isTransfer(events[i - 1], event) || (telling && IMPLIED.has(event.type))) return [];
    return () => <EventWords event={event} />;
  });
}

function Entry({ entry, subject }: { entry: HistoryEntry; subject: string }): VNode {
  const { transaction, trigger, time_ms, reason, status, removed, events } = entry;
  const lines = linesOf((events ?? []).map(flattenEvent), subject);
  const icon: IconName = status === "rejected" ? "cross" : trigger === null ? "transaction" : "trigger";
  return (
    <li>
      <span class={["glyph", { bad: status === "rejected" }]}>
        <Icon name={icon} />
      </span>
      <div class="body">
        {status === "rejected" && <span>Rejected. {reason !== null && <Reason reason={reason} />}</span>}
        {lines.slice(0, LINES).map((line) => line())}
        {status === "approved" && lines.length === 0 && !removed && (
          <span class="muted">{events === null ? "Its events are too large to show" : "Acted on something else"}</span>
        )}
        {removed && <span>Removed from the ledger</span>}
        {lines.length > LINES && <span class="below">and {counted(lines.length - LINES, "more", "more")}</span>}
      </div>
      <span class="origin">
        {transaction !== null && <Link kind="transaction" id={transaction} />}
        {trigger !== null && <Link kind="trigger" id={trigger} />}
        <When ms={time_ms} />
      </span>
    </li>
  );
}

interface Props {
  readonly subject: string;
  readonly list: () => List<HistoryEntry>;
  readonly aside?: VNodeChild;
}

export function History({ subject, list, aside }: Props): VNode {
  const show = (entries: readonly HistoryEntry[]): VNode => (
    <ol class="lines live">
      {entries.map((entry) => (
        <Entry key={`${entry.block_height} ${entry.index}`} entry={entry} subject={subject} />
      ))}
    </ol>
  );
  return (
    <Card title="History" aside={aside}>
      <Paged
        of={`history ${subject}`}
        param="history"
        size={PAGE_SIZE}
        noun={["entry", "entries"]}
        {...{ list, show, empty: nothing("transaction", "Nothing has touched it yet") }}
      />
    </Card>
  );
}

/** The history of something that does not exist, if it once did. */
export function PastHistory(props: Props): VNode {
  const existed = (signal: AbortSignal): Promise<boolean> =>
    props
      .list()
      .page({ limit: 1, signal })
      .then(
        ({ total }) => total > 0,
        (error: unknown) =>
          error instanceof ClientError && ["NOT_FOUND", "UNKNOWN_NAME"].includes(error.code)
            ? false
            : Promise.reject(error),
      );
  return <Loaded of={props.subject} load={existed} show={(did) => did && <History {...props} />} frame={() => false} />;
}
