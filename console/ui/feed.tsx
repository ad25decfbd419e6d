import type { CommittedEvent } from "hifumi/client";
import type { VNode } from "vue";
import type { Feed } from "../state/feed.js";
import { EventIcon, EventWords } from "../words/event.js";
import { Link } from "./links.js";
import { Badge, When } from "./parts.js";
import { Empty, Loading } from "./states.js";

function Row({ entry: { event, transaction, trigger, time_ms } }: { entry: CommittedEvent }): VNode {
  const told = event.type.startsWith("Transaction.") || event.type.startsWith("TriggerCompleted.");
  return (
    <li>
      <EventIcon event={event} />
      <EventWords event={event} />
      <span class="origin">
        {!told && transaction !== null && <Link kind="transaction" id={transaction} />}
        {!told && trigger !== null && <Link kind="trigger" id={trigger} />}
        <When ms={time_ms} />
      </span>
    </li>
  );
}

export function FeedState({ feed: { state, paused } }: { feed: Feed }): VNode {
  if (state.value === "reconnecting") return <Badge tone="warn" text="Reconnecting" />;
  if (paused.value) return <Badge tone="plain" text="Paused" />;
  return state.value === "live" ? <Badge tone="good" text="Live" /> : <Badge tone="plain" text="Connecting" />;
}

export function FeedRows({ feed: { rows, state }, filtered }: { feed: Feed; filtered?: boolean }): VNode {
  if (rows.value.length > 0) {
    return (
      <ol class="lines live" aria-label="Events, newest first">
        {rows.value.map((entry) => (
          <Row key={entry.id} entry={entry} />
        ))}
      </ol>
    );
  }
  if (state.value === "connecting") return <Loading />;
  const quiet = filtered ? "No recent event matches" : "No events yet";
  return (
    <Empty icon="event" title={state.value === "live" ? quiet : "No connection to the peer"}>
      <p>
        {state.value === "live" ? "New ones appear here as they are committed." : "The feed goes on when it is back."}
      </p>
    </Empty>
  );
}
