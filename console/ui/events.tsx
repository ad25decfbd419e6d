import type { LedgerEvent } from "hifumi/client";
import type { VNode } from "vue";
import { EventIcon, EventWords } from "../words/event.js";
import { Growing } from "./growing.js";

export function EventList({ events }: { events: readonly LedgerEvent[] }): VNode {
  const show = (some: readonly LedgerEvent[]): VNode => (
    <ol class="lines">
      {some.map((event) => (
        <li>
          <EventIcon event={event} />
          <EventWords event={event} />
        </li>
      ))}
    </ol>
  );
  return <Growing items={events} show={show} />;
}
