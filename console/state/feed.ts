// The newest events. However fast they come, few are kept, and the page changes at a pace that can be read.
import {
  type AssetId,
  type CommittedEvent,
  type EventMatch,
  type Following,
  type FollowOptions,
  type FollowState,
  isAccountName,
  splitAssetId,
} from "hifumi/client";
import { onScopeDispose, type Ref, ref, shallowRef, watch } from "vue";
import { isListInUse } from "./attention.js";
import { visible } from "./clock.js";
import { pause, pulse } from "./pulse.js";
import { reader } from "./reader.js";

const TICK_MS = 200;
const REDRAW_MS = 800;
const RETRY_MS = 2000;
/** A feed opens with the latest blocks that hold transactions: at most so many, with about so many transactions. */
const LOOK_BACK = { blocks: 50, transactions: 500, heights: 1000n };
/** A page that has not reached the height of this long ago skips to the present. */
const MOST_LAG_MS = 5000;

export interface FeedFilter {
  /** The peer applies this. */
  readonly type: EventMatch["type"];
  /** Only what modules emit. */
  readonly ofModules?: boolean;
  /** Any part of an id, a hash or a type, in either case. */
  readonly text: string;
}

export interface Feed {
  /** Newest first. */
  readonly rows: Readonly<Ref<readonly CommittedEvent[]>>;
  readonly state: Readonly<Ref<"connecting" | "live" | "reconnecting">>;
  readonly paused: Ref<boolean>;
  /** How many have come since `rows` last changed. */
  readonly waiting: Readonly<Ref<number>>;
  /** How often the page was too slow, and left events out. */
  readonly skips: Readonly<Ref<number>>;
}

/** Where the feed of one filter goes on, once it has begun. */
interface Place {
  start?: FollowOptions | undefined;
}

function mentions({ event, transaction, trigger, module_event }: CommittedEvent, lowerCase: string): boolean {
  const definition = event.type.startsWith("Asset.") ? splitAssetId(event.id as AssetId).definition : null;
  const texts = [
    ...Object.values(event),
    definition,
    transaction,
    trigger,
    module_event && "args" in event && event.args.text,
  ];
  return texts.some((text) => typeof text === "string" && text.toLowerCase().includes(lowerCase));
}

/** Events hold ids, so a filter by an account's name is one by its id. */
async function idIfNamed(text: string, signal: AbortSignal): Promise<string> {
  return isAccountName(text) ? reader.value.names.resolve(text, { signal }).catch(() => text) : text;
}

async function recentHeight(signal: AbortSignal): Promise<bigint> {
  const { items } = await reader.value.blocks({ empty: false }).page({ limit: LOOK_BACK.blocks, signal });
  const newest = items[0]?.height ?? 1n;
  let [from, transactions] = [newest, 0];
  for (const { height, transaction_count } of items) {
    if (transactions >= LOOK_BACK.transactions || newest - height > LOOK_BACK.heights) break;
    [from, transactions] = [height, transactions + transaction_count];
  }
  return from;
}

export function useFeed(filter: () => FeedFilter, capacity: number): Feed {
  const rows = shallowRef<readonly CommittedEvent[]>([]);
  const state = ref<Feed["state"]["value"]>("connecting");
  const [paused, waiting, skips] = [ref(false), ref(0), ref(0)];
  // Oldest first, and not reactive.
  let kept: CommittedEvent[] = [];
  let [arrived, drawnAt] = [0, 0];

  const keep = (entry: CommittedEvent): void => {
    if (kept.push(entry) >= 2 * capacity) kept = kept.slice(-capacity);
    arrived++;
  };

  const draw = (): void => {
    if (arrived === 0 || performance.now() - drawnAt < REDRAW_MS) return;
    drawnAt = performance.now();
    if (!paused.value && !isListInUse()) {
      rows.value = kept.slice(-capacity).reverse();
      arrived = 0;
    }
    waiting.value = arrived;
  };

  /** Returns when the signal aborts, or the page falls behind. */
  const read = async (events: Following, passes: (entry: CommittedEvent) => boolean): Promise<void> => {
    let goal: { height: number; byMs: number } | undefined;
    for await (const entry of events) {
      if (passes(entry)) keep(entry);
      if (goal === undefined || entry.block_height >= goal.height) {
        goal = { height: pulse.value.height, byMs: performance.now() + MOST_LAG_MS };
      } else if (performance.now() > goal.byMs) return;
    }
  };

  const onState = (news: FollowState): void => {
    state.value = news.state === "connected" ? "live" : "reconnecting";
  };

  const run = async (place: Place, signal: AbortSignal): Promise<void> => {
    const { type, ofModules, text } = filter();
    while (!signal.aborted) {
      try {
        const wanted = (await idIfNamed(text.trim(), signal)).toLowerCase();
        const start = place.start ?? { from: await recentHeight(signal) };
        const events = await reader.value.follow({ type }, { ...start, signal, onState });
        await read(
          events,
          (entry) => (!ofModules || entry.module_event !== null) && (wanted === "" || mentions(entry, wanted)),
        );
        place.start = { genesisHash: events.genesisHash, after: signal.aborted ? events.position : undefined };
        if (!signal.aborted) skips.value++;
      } catch {
        if (signal.aborted) return;
        // The subscription mends what passes by itself. This may be a new network at the old address.
        [kept, arrived, place.start, state.value] = [[], 0, undefined, "reconnecting"];
        await pause(RETRY_MS, signal);
      }
    }
  };

  let place: Place = {};
  watch(
    [() => JSON.stringify(filter()), visible],
    ([wanted], [before], onCleanup) => {
      if (wanted !== before) {
        [kept, arrived, drawnAt, place] = [[], 0, 0, {}];
        [rows.value, waiting.value, skips.value, paused.value, state.value] = [[], 0, 0, false, "connecting"];
      }
      // A browser has few connections to a peer, for all its tabs.
      if (!visible.value) return;
      const running = new AbortController();
      onCleanup(() => running.abort());
      void run(place, running.signal);
    },
    { immediate: true },
  );
  const timer = setInterval(draw, TICK_MS);
  onScopeDispose(() => clearInterval(timer));
  return { rows, state, paused, waiting, skips };
}
