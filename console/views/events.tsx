import type { EventMatch } from "hifumi/client";
import { defineComponent, onScopeDispose, ref, watch } from "vue";
import { useRoute, useRouter } from "vue-router";
import { queryText, withQuery } from "../paths.js";
import { useFeed } from "../state/feed.js";
import { holdsSecret, NOT_A_SECRET } from "../state/identity.js";
import { FeedRows, FeedState } from "../ui/feed.js";
import { Icon } from "../ui/icon.js";
import { Page, Tabs } from "../ui/page.js";
import { Card } from "../ui/parts.js";
import { counted } from "../words/format.js";

const ROWS = 100;
const TYPING_MS = 250;

const GROUPS = {
  balances: ["Balances", ["Asset"]],
  transactions: ["Transactions", ["Transaction"]],
  domains: ["Domains", ["Domain"]],
  accounts: ["Accounts", ["Account"]],
  assets: ["Assets", ["AssetDefinition"]],
  nfts: ["NFTs", ["Nft"]],
  roles: ["Roles", ["Role"]],
  triggers: ["Triggers", ["Trigger", "ExecuteTrigger", "TriggerCompleted"]],
  network: ["Network", ["Peer", "Configuration", "Executor"]],
} as const satisfies Record<string, readonly [string, EventMatch["type"]]>;

/** All but what every block brings, even an empty one. */
export const ACTIVITY = Object.values(GROUPS).flatMap(([, types]) => types);

const KINDS = new Map<string | undefined, readonly [string, EventMatch["type"]]>([
  [undefined, ["All", ACTIVITY]],
  ...Object.entries(GROUPS),
  ["modules", ["Modules", ["ExecuteTrigger"]]],
  ["blocks", ["Blocks", ["Block"]]],
]);

export const Events = defineComponent(() => {
  const [route, router] = [useRoute(), useRouter()];
  const kind = (): string | undefined => [queryText(route.query, "kind")].find((name) => KINDS.has(name));
  const text = (): string => queryText(route.query, "q") ?? "";
  const feed = useFeed(() => ({ type: KINDS.get(kind())?.[1], ofModules: kind() === "modules", text: text() }), ROWS);

  const typed = ref(text());
  watch(text, (now) => {
    typed.value = now;
  });
  let timer: number | undefined;
  onScopeDispose(() => clearTimeout(timer));
  const onInput = ({ target }: Event): void => {
    typed.value = (target as HTMLInputElement).value;
    clearTimeout(timer);
    if (holdsSecret(typed.value)) return;
    timer = setTimeout(() => router.replace(withQuery("/events", { kind: kind(), q: typed.value })), TYPING_MS);
  };
  const toggle = (): void => {
    feed.paused.value = !feed.paused.value;
  };

  return () => {
    const { paused, waiting, skips } = feed;
    const tabs = [...KINDS].map(([name, [words]]) => ({
      text: words,
      to: withQuery("/events", { kind: name, q: text() }),
      current: name === kind(),
    }));
    return (
      <Page title="Live events" lead={`What the ledger commits, as it happens. The newest ${ROWS} are kept.`}>
        <Tabs label="Kinds of event" tabs={tabs} />
        <Card>
          <div class="toolbar">
            <div class="field filter">
              <input
                type="search"
                class="input"
                aria-label="Filter events"
                placeholder="Filter by a name, or part of an id or a hash"
                spellcheck={false}
                autocomplete="off"
                value={typed.value}
                onInput={onInput}
              />
              {holdsSecret(typed.value) && (
                <p class="fault" role="alert">
                  {NOT_A_SECRET}
                </p>
              )}
            </div>
            <div class="row">
              {skips.value > 0 && <span class="hint">Skipped ahead to keep up</span>}
              {waiting.value > 0 && <span class="hint figure">{counted(waiting.value, "new event")}</span>}
              <span role="status">
                <FeedState feed={feed} />
              </span>
              <button type="button" class="button" onClick={toggle}>
                <Icon name={paused.value ? "play" : "pause"} />
                {paused.value ? "Resume" : "Pause"}
              </button>
            </div>
          </div>
          <FeedRows feed={feed} filtered={kind() !== undefined || text() !== ""} />
        </Card>
      </Page>
    );
  };
});
