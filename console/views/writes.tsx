// The writes to a module's stores, newest first.
import type { ModuleDescription, StoreWrite } from "hifumi/client";
import { defineComponent, type VNode } from "vue";
import { useRoute } from "vue-router";
import { queryText } from "../paths.js";
import { reader } from "../state/reader.js";
import { Link } from "../ui/links.js";
import { Source } from "../ui/metadata.js";
import { Tabs } from "../ui/page.js";
import { Paged } from "../ui/paged.js";
import { Card, When } from "../ui/parts.js";
import { type Column, table } from "../ui/table.js";
import { Name } from "../ui/text.js";
import { writeWords } from "../words/module.js";
import { nothing, PART } from "./frames.js";

function entry(write: StoreWrite): VNode {
  const store = (
    <strong>
      <Name text={write.store} />
    </strong>
  );
  return (
    <>
      {[
        <span class="sentence">{writeWords(store, write)}</span>,
        !write.removed && <Source json={() => write.value} />,
      ]}
    </>
  );
}

const COLUMNS: readonly Column<StoreWrite>[] = [
  { title: "Entry", narrow: "line", cell: entry },
  { title: "Block", layout: "tight end", cell: ({ block_height }) => <Link kind="block" id={block_height} /> },
  { title: "Time", narrow: "bare", layout: "tight end", cell: ({ time_ms }) => <When ms={time_ms} /> },
];

export const Writes = defineComponent(
  (props: { module: ModuleDescription }) => {
    const route = useRoute();
    return () => {
      const { name, stores } = props.module;
      const store = queryText(route.query, "store");
      const tabs = [undefined, ...Object.keys(stores)].map((each) => ({
        text: each ?? "All",
        to: { query: { store: each } },
        current: each === store,
      }));
      return (
        <Card title="Latest writes" aside={tabs.length > 2 && <Tabs label="Stores" tabs={tabs} />}>
          <Paged
            of={`writes ${name} ${store}`}
            param="writes"
            size={PART}
            noun={["write"]}
            list={() => reader.value.moduleHistory(name, { store })}
            show={(items) => table(COLUMNS, items, ({ block_height, index }) => `${block_height} ${index}`)}
            empty={nothing("module", "Nothing is stored yet")}
          />
        </Card>
      );
    };
  },
  { props: ["module"] },
);
