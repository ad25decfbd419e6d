import { defineComponent, type VNode, type VNodeChild, watchEffect } from "vue";
import { type RouteLocationRaw, RouterLink } from "vue-router";
import type { Section } from "../paths.js";
import { Icon } from "./icon.js";

interface Props {
  /** For the browser's tab, and for the heading unless `heading` is given. */
  title: string;
  heading?: VNodeChild;
  lead?: VNodeChild;
  /** The list that this page is one item of. */
  section?: Section;
  actions?: VNodeChild;
}

export const Page = defineComponent(
  (props: Props, { slots }) => {
    watchEffect(() => {
      document.title = `${props.title} · Hifumi`;
    });
    return () => (
      <div class="stack">
        <div class="heading">
          <div>
            {props.section && (
              <RouterLink to={props.section.path} class="crumb">
                <Icon name="left" />
                {props.section.title}
              </RouterLink>
            )}
            <h1>{props.heading ?? props.title}</h1>
            {props.lead && <p class="muted">{props.lead}</p>}
          </div>
          {props.actions && <div class="row">{props.actions}</div>}
        </div>
        {slots.default?.()}
      </div>
    );
  },
  { props: ["title", "heading", "lead", "section", "actions"] },
);

export interface Tab {
  readonly text: string;
  readonly to: RouteLocationRaw;
  readonly current: boolean;
}

/** Links to the variants of a view. */
export function Tabs({ label, tabs }: { label: string; tabs: readonly Tab[] }): VNode {
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map(({ text, to, current }) => (
        <RouterLink to={to} aria-current={current}>
          {text}
        </RouterLink>
      ))}
    </nav>
  );
}
