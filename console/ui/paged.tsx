import type { List, Page } from "hifumi/client";
import { defineComponent, ref, type VNode, type VNodeChild } from "vue";
import { useRoute, useRouter } from "vue-router";
import { queryText } from "../paths.js";
import { counted, number } from "../words/format.js";
import { Icon } from "./icon.js";
import { Loaded } from "./loaded.js";

interface Props<T> {
  /** Names the list and its filters. */
  of: string;
  /** The parameter of the URL that holds the cursor, where a page has several lists. */
  param?: string;
  size?: number;
  /** For a list that cannot change, such as a block's. */
  final?: boolean;
  list: () => List<T>;
  show: (items: readonly T[]) => VNodeChild;
  empty: () => VNodeChild;
  /** What one item is called, and several. */
  noun: readonly [one: string, many?: string];
}

const PAGE_SIZE = 25;

/** A list a page at a time. The page is part of the URL. */
export const Paged = defineComponent(
  <T,>(props: Props<T>) => {
    const [route, router] = [useRoute(), useRouter()];
    const top = ref<HTMLElement>();
    // Cursors lead onward only, so the way back is known just for the pages that were reached from here.
    const before = new Map<string, string | undefined>();
    const param = (): string => props.param ?? "cursor";
    const current = (): string | undefined => queryText(route.query, param());

    const step = (text: string, cursor: string | undefined, enabled: boolean): VNode => {
      const go = async (): Promise<void> => {
        if (!enabled) return;
        if (text === "Next" && cursor !== undefined) before.set(cursor, current());
        await router.push({ query: { ...route.query, [param()]: cursor } });
        top.value?.focus();
      };
      return (
        <button type="button" class="button small" aria-disabled={!enabled} onClick={go}>
          {text !== "Next" && <Icon name="left" />}
          {text}
          {text === "Next" && <Icon name="right" />}
        </button>
      );
    };

    const show = ({ items, total, next }: Page<T>): VNodeChild => {
      const cursor = current();
      if (items.length === 0 && cursor === undefined) return props.empty();
      const isWhole = cursor === undefined && next === null;
      const back = cursor === undefined || before.has(cursor) ? "Previous" : "First";
      return [
        props.show(items),
        <div class="pager">
          <span>
            {isWhole ? "" : `${number(items.length)} of `}
            {counted(total, ...props.noun)}
          </span>
          {!isWhole && (
            <span class="row">
              {step(back, cursor && before.get(cursor), cursor !== undefined)}
              {step("Next", next ?? undefined, next !== null)}
            </span>
          )}
        </div>,
      ];
    };
    const frame = (state: VNodeChild): VNodeChild => [
      state,
      current() !== undefined && <div class="pager">{step("First", undefined, true)}</div>,
    ];
    const load = (signal: AbortSignal): Promise<Page<T>> =>
      props.list().page({ limit: props.size ?? PAGE_SIZE, cursor: current(), signal });

    return () => (
      <div ref={top} tabindex="-1">
        <Loaded
          of={`${props.of} ${current()}`}
          load={load}
          show={show}
          frame={frame}
          final={() => props.final === true}
        />
      </div>
    );
  },
  { props: ["of", "param", "size", "final", "list", "show", "empty", "noun"] },
);
