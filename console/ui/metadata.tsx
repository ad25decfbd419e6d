import type { Json, Metadata } from "hifumi/client";
import { type JsonValue, parseJson, stringifyJson } from "hifumi/data-model";
import { defineComponent, ref, type VNode } from "vue";
import { Growing } from "./growing.js";
import { Card } from "./parts.js";
import { Name, Prose } from "./text.js";

/** Indenting multiplies the size of what is deeply nested. */
const LONGEST_INDENTED = 100_000;

export function JsonValueView({ json }: { json: Json }): VNode {
  if (json.text.length > LONGEST_INDENTED) return <Prose code text={json.text} />;
  const value = parseJson(json.text);
  if (typeof value === "string" && value.trim() !== "") return <Prose text={value} />;
  return <Prose code text={stringifyJson(value, { indent: 2 })} />;
}

/** Nothing, if there are no entries. */
export function MetadataCard({ name = "Metadata", metadata }: { name?: string; metadata: Metadata }): VNode | null {
  if (metadata.size === 0) return null;
  const show = (entries: readonly [string, Json][]): VNode => (
    <dl class="facts">
      {entries.map(([key, json]) => (
        <div key={key}>
          <dt>
            <Name text={key} limit={200} />
          </dt>
          <dd>
            <JsonValueView json={json} />
          </dd>
        </div>
      ))}
    </dl>
  );
  return (
    <Card title={name}>
      <Growing items={[...metadata]} show={show} />
    </Card>
  );
}

const ENTRIES_IN_A_ROW = 2;

/** For a row of a list. */
export function MetadataGlimpse({ metadata }: { metadata: Metadata }): VNode {
  const entries = [...metadata].slice(0, ENTRIES_IN_A_ROW);
  return (
    <span class="muted">
      {entries.length === 0 && "–"}
      {entries.map(([key, { text }], i) => [
        i > 0 && ", ",
        <Name text={key} limit={16} />,
        ": ",
        <Name text={text} limit={20} />,
      ])}
      {metadata.size > entries.length && ` and ${metadata.size - entries.length} more`}
    </span>
  );
}

/** The JSON behind a sentence, made only when it is opened. */
export const Source = defineComponent(
  (props: { json: () => JsonValue }) => {
    const opened = ref(false);
    const open = (): void => {
      opened.value = true;
    };
    return () => (
      <details onToggle={open}>
        <summary>JSON</summary>
        {opened.value && <Prose code text={stringifyJson(props.json(), { indent: 2 })} />}
      </details>
    );
  },
  { props: ["json"] },
);
