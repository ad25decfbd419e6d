import { defineComponent, type VNode } from "vue";
import { useRouter } from "vue-router";
import { pathTo, queryText, SECTIONS } from "../paths.js";
import { reader } from "../state/reader.js";
import { DOMAINS_TRIED, type Hit, search } from "../state/search.js";
import { Icon } from "../ui/icon.js";
import { Link } from "../ui/links.js";
import { Loaded } from "../ui/loaded.js";
import { Page } from "../ui/page.js";
import { Card } from "../ui/parts.js";
import { Empty } from "../ui/states.js";
import { Name } from "../ui/text.js";
import type { ListProps } from "./frames.js";

function show(hits: readonly Hit[]): VNode {
  if (hits.length === 0) {
    return (
      <Empty icon="search" title="Nothing has that id">
        <p>
          Search takes a block’s height, a hash, or a whole id, such as <code>rose#wonderland</code>. A name without its
          domain is looked for in the first {DOMAINS_TRIED} domains.
        </p>
      </Empty>
    );
  }
  return (
    <ul class="lines">
      {hits.map(({ kind, id }) => (
        <li>
          <span class="glyph">
            <Icon name={SECTIONS[kind].icon} />
          </span>
          <span>
            <span class="muted">{SECTIONS[kind].one}</span> <Link kind={kind} id={id} full />
          </span>
        </li>
      ))}
    </ul>
  );
}

export const Search = defineComponent(
  (props: ListProps) => {
    const router = useRouter();
    return () => {
      const text = queryText(props.query, "q") ?? "";
      const load = async (signal: AbortSignal): Promise<Hit[]> => {
        const hits = text.trim() === "" ? [] : await search(reader.value, text, signal);
        const [only] = hits;
        if (hits.length === 1 && only && !signal.aborted) void router.replace(pathTo(only.kind, only.id));
        return hits;
      };
      return (
        <Page title="Search" lead={<Name text={text} limit={200} />}>
          <Card>
            <Loaded of={text} load={load} show={show} final={() => true} />
          </Card>
        </Page>
      );
    };
  },
  { props: ["query"] },
);
