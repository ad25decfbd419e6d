// Whatever a user wrote goes through one of these two.
import { defineComponent, ref, type VNode, type VNodeChild } from "vue";
import { clip, codePoint, runsOf } from "../words/characters.js";
import { number } from "../words/format.js";

/** Each mark is an element, and a text may consist of little else. Later ones are plain escapes. */
const MOST_MARKS = 200;
const FIRST_SHOWN = 600;
const SHOWN_AT_A_TIME = 20_000;

function marked(text: string, prose: boolean): VNodeChild[] {
  const runs = runsOf(text, prose);
  const rest = runs.slice(MOST_MARKS).map((run) => (run.kind === "unseen" ? `[${run.text}]` : run.text));
  const first = runs.slice(0, MOST_MARKS).map(({ kind, text }) => {
    if (kind === "plain") return text;
    const title = kind === "unseen" ? "An invisible character" : `${codePoint(text)}, which is not a Latin letter`;
    return (
      <mark class={kind} title={title}>
        {text}
      </mark>
    );
  });
  return [...first, rest.join("")];
}

/** A name, cut short at `limit`. Its direction does not reach what is round it. */
export function Name({ text, limit = 40 }: { text: string; limit?: number | undefined }): VNode {
  return <bdi class="name">{marked(clip(text, limit), false)}</bdi>;
}

/** Text of any length. A long one opens piece by piece. */
export const Prose = defineComponent(
  (props: { text: string; code?: boolean }) => {
    const limit = ref(FIRST_SHOWN);
    const more = (): void => {
      limit.value += SHOWN_AT_A_TIME;
    };
    return () => (
      <span class={["prose", { code: props.code }]}>
        <bdi dir={props.code ? "ltr" : "auto"}>{marked(clip(props.text, limit.value), true)}</bdi>
        {props.text.length > limit.value && (
          <button type="button" class="link" onClick={more}>
            Show more ({number(props.text.length - limit.value)} characters left)
          </button>
        )}
      </span>
    );
  },
  { props: ["text", "code"] },
);
