import { defineComponent, ref, type VNodeChild } from "vue";
import { number } from "../words/format.js";

const AT_A_TIME = 50;

/** A list that is in memory already, and may be too long to draw at once. */
export const Growing = defineComponent(
  <T,>(props: { items: readonly T[]; show: (items: readonly T[]) => VNodeChild }) => {
    const shown = ref(AT_A_TIME);
    const more = (): void => {
      shown.value *= 2;
    };
    return () => [
      props.show(props.items.slice(0, shown.value)),
      props.items.length > shown.value && (
        <div class="pager">
          {number(shown.value)} of {number(props.items.length)}
          <button type="button" class="button small" onClick={more}>
            Show more
          </button>
        </div>
      ),
    ];
  },
  { props: ["items", "show"] },
);
