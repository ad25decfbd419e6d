import { defineComponent, onScopeDispose, shallowRef, type VNodeChild, watch } from "vue";
import { isListInUse } from "../state/attention.js";
import { beats, pulse } from "../state/pulse.js";
import { Failure, Loading } from "./states.js";

const REFRESH_MS = 2000;

interface Props<T> {
  /** Names what `load` fetches. When it changes, the content is dropped and loaded anew. */
  of: string;
  load: (signal: AbortSignal) => Promise<T>;
  show: (value: T) => VNodeChild;
  /** Whether a value can no longer change. Others are loaded again, quietly, as the chain grows. */
  final?: (value: T) => boolean;
  /** For what changes without a block. */
  restless?: boolean;
  /** Goes round the loading and the error state. */
  frame?: (state: VNodeChild) => VNodeChild;
}

type State<T> = { readonly value: T } | { readonly error: unknown } | undefined;

/** Content that comes from the peer, with its loading and error states. */
export const Loaded = defineComponent(
  <T,>(props: Props<T>) => {
    const state = shallowRef<State<T>>();
    let request: AbortController | undefined;
    let asked = { height: -1, at: 0 };

    const load = async (): Promise<void> => {
      request?.abort();
      const own = new AbortController();
      request = own;
      asked = { height: pulse.value.height, at: performance.now() };
      const next: State<T> = await props.load(own.signal).then(
        (value) => ({ value }),
        (error: unknown) => ({ error }),
      );
      if (own.signal.aborted) return;
      request = undefined;
      if ("error" in next) asked.height = -1;
      // What is on the page stays there if only its refresh fails.
      if ("value" in next || state.value === undefined || "error" in state.value) state.value = next;
    };
    const restart = (): void => {
      state.value = undefined;
      void load();
    };

    watch(() => props.of, restart, { immediate: true });
    watch(beats, () => {
      if (request !== undefined || isListInUse() || (!props.restless && asked.height === pulse.value.height)) return;
      if (state.value !== undefined && "value" in state.value && props.final?.(state.value.value)) return;
      if (performance.now() - asked.at > REFRESH_MS) void load();
    });
    onScopeDispose(() => request?.abort());

    return () => {
      const current = state.value;
      if (current !== undefined && "value" in current) return props.show(current.value);
      const standIn = current === undefined ? <Loading /> : <Failure error={current.error} retry={restart} />;
      return props.frame?.(standIn) ?? standIn;
    };
  },
  { props: ["of", "load", "show", "final", "restless", "frame"] },
);
