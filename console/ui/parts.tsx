// The small pieces that pages are made of.
import { defineComponent, onScopeDispose, ref, type SetupContext, type VNode, type VNodeChild } from "vue";
import { RouterLink } from "vue-router";
import { now } from "../state/clock.js";
import { ago, dateTime } from "../words/format.js";
import { Icon, type IconName } from "./icon.js";

/** What a function component is given besides its props. */
export type Children = Pick<SetupContext, "slots">;

export type Tone = "good" | "bad" | "warn" | "plain";

const TONE_ICONS: Readonly<Record<Tone, IconName>> = { good: "check", bad: "cross", warn: "warning", plain: "info" };

export function Badge({ tone, text }: { tone: Tone; text: string }): VNode {
  return <span class={["badge", tone]}>{text}</span>;
}

export function Notice({ tone, title }: { tone: Tone; title: string }, { slots }: Children): VNode {
  return (
    <div class={["notice", tone]}>
      <Icon name={TONE_ICONS[tone]} />
      <div>
        <strong>{title}</strong>
        {slots.default?.()}
      </div>
    </div>
  );
}

export function Card({ title, aside }: { title?: string; aside?: VNodeChild }, { slots }: Children): VNode {
  return (
    <section class="card" aria-label={title}>
      {title !== undefined && (
        <header>
          <h2>{title}</h2>
          {aside}
        </header>
      )}
      {slots.default?.()}
    </section>
  );
}

export type Fact = readonly [label: string, value: VNodeChild];

/** Rows that are `false` are left out. */
export function Facts({ rows }: { rows: readonly (Fact | false)[] }): VNode {
  return (
    <dl class="facts">
      {rows.map(
        (row) =>
          row && (
            <div key={row[0]}>
              <dt>{row[0]}</dt>
              <dd>{row[1]}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

interface ActionProps {
  readonly to: string;
  readonly icon: IconName;
  readonly text: string;
  readonly primary?: boolean;
  readonly small?: boolean;
}

/** A link that looks like a button. */
export function Action({ to, icon, text, primary, small }: ActionProps): VNode {
  return (
    <RouterLink to={to} class={["button", { primary, small }]}>
      {icon === "right" ? [text, <Icon name={icon} />] : [<Icon name={icon} />, text]}
    </RouterLink>
  );
}

export function When({ ms, exact }: { ms: number | bigint; exact?: boolean }): VNode {
  const [date, age] = [dateTime(ms), ago(ms, now.value)];
  if (!exact)
    return (
      <span class="when" title={date}>
        {age}
      </span>
    );
  return (
    <span>
      {date} <span class="when">({age})</span>
    </span>
  );
}

/** A page that came over plain HTTP has no `navigator.clipboard`. */
async function copy(text: string): Promise<void> {
  if (isSecureContext) return navigator.clipboard.writeText(text);
  const fill = (event: ClipboardEvent): void => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", fill);
  const copied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  if (!copied) throw new Error("The browser refused to copy");
}

export const Copy = defineComponent(
  (props: { text: string; what: string }) => {
    const result = ref<"Copied" | "Not copied">();
    let timer: number | undefined;
    onScopeDispose(() => clearTimeout(timer));
    const press = async (): Promise<void> => {
      result.value = await copy(props.text).then(
        () => "Copied" as const,
        () => "Not copied" as const,
      );
      clearTimeout(timer);
      timer = setTimeout(() => {
        result.value = undefined;
      }, 1500);
    };
    return () => (
      <button type="button" class="copy" title={`Copy ${props.what}`} aria-label={`Copy ${props.what}`} onClick={press}>
        <Icon name={result.value === undefined ? "copy" : result.value === "Copied" ? "check" : "cross"} />
        <span class="spoken" role="status">
          {result.value}
        </span>
      </button>
    );
  },
  { props: ["text", "what"] },
);
