// The two kinds of page that most views are: a section's list, and one thing of it.
import { ClientError } from "hifumi/client";
import type { VNode, VNodeChild } from "vue";
import { type LocationQuery, RouterLink } from "vue-router";
import { type Kind, queryText, SECTIONS } from "../paths.js";
import { Icon } from "../ui/icon.js";
import { Id, Link } from "../ui/links.js";
import { Loaded } from "../ui/loaded.js";
import { Page } from "../ui/page.js";
import { Action, Card, Copy } from "../ui/parts.js";
import { Empty } from "../ui/states.js";
import { Prose } from "../ui/text.js";
import { plain } from "../words/characters.js";
import { abbreviate } from "../words/format.js";

/** The size of a page of a list that shares its view with others. */
export const PART = 10;

export interface ListProps {
  readonly query: LocationQuery;
}

export interface OneProps<Id = string> {
  readonly id: Id;
}

export function listPage(kind: Kind, lead: string, body: VNodeChild, actions?: VNodeChild): VNode {
  return (
    <Page title={SECTIONS[kind].title} lead={lead} actions={actions}>
      {body}
    </Page>
  );
}

export function nothing(kind: Kind, title: string, more?: VNodeChild): () => VNode {
  return () => (
    <Empty icon={SECTIONS[kind].icon} title={title}>
      {more}
    </Empty>
  );
}

/** Shows the account that a list is narrowed to, with a way to widen it again. */
export function accountFilter(query: LocationQuery, name: string, words: string): VNodeChild {
  const id = queryText(query, name);
  if (!id?.includes("@")) return undefined;
  return (
    <span class="chip">
      <span>
        {words} <Link kind="account" id={id} />
      </span>
      <RouterLink to={{ query: { ...query, [name]: undefined, cursor: undefined } }} aria-label="Remove this filter">
        <Icon name="cross" />
      </RouterLink>
    </span>
  );
}

interface One<T> {
  readonly kind: Kind;
  readonly id: string;
  readonly load: (signal: AbortSignal) => Promise<T | null>;
  /** For what may be asked for by another name than its id. */
  readonly idOf?: (value: T) => string;
  readonly show: (value: T) => VNodeChild;
  readonly actions?: (value: T) => VNodeChild;
  readonly final?: (value: T) => boolean;
  /** What is still to be said of one that does not exist, such as its history. */
  readonly remains?: VNodeChild;
  /** Stands in for the word that it does not exist. */
  readonly instead?: VNodeChild;
}

/** An id that is malformed is no failure of the peer's, and trying again would not help. */
type Found<T> = { readonly value: T } | { readonly value: null; readonly fault?: string };

function headingOf(kind: Kind, id: string): VNodeChild {
  const { one } = SECTIONS[kind];
  if (kind === "block" && /^\d{1,20}$/.test(id)) return [`${one} `, <Id kind={kind} id={BigInt(id)} />];
  const copy = <Copy text={id} what="the id" />;
  return [(kind === "block" || kind === "transaction") && `${one} `, <Id kind={kind} id={id} />, copy];
}

export function onePage<T>({ kind, id, load, idOf, show, actions, final, remains, instead }: One<T>): VNode {
  const section = SECTIONS[kind];
  const title = `${section.one} ${plain(
    id.replace(/[0-9a-f]{64,}/i, (hex) => abbreviate(hex, 10)),
    60,
  )}`;
  const page = (body: VNodeChild, found?: T): VNode => (
    <Page
      title={title}
      section={section}
      heading={headingOf(kind, (found && idOf?.(found)) || id)}
      actions={found && actions?.(found)}
    >
      {body}
    </Page>
  );
  const find = (signal: AbortSignal): Promise<Found<T>> =>
    load(signal).then(
      (value) => ({ value }) as Found<T>,
      (error: unknown) => {
        if (error instanceof ClientError && error.code === "UNKNOWN_NAME") return { value: null };
        if (error instanceof ClientError && error.code === "INVALID_ARGUMENT")
          return { value: null, fault: error.message };
        throw error;
      },
    );
  const noun = kind === "nft" ? section.one : section.one.toLowerCase();
  const draw = (found: Found<T>): VNode => {
    if (found.value !== null) return page(show(found.value), found.value);
    if (instead) return page(instead);
    const fault = "fault" in found ? found.fault : undefined;
    return page([
      <Card>
        <Empty icon={section.icon} title={fault === undefined ? `There is no such ${noun}` : "That is not a valid id"}>
          <p>
            {fault === undefined ? (
              "This peer knows none by that id. If it comes, it appears here."
            ) : (
              <Prose text={fault} />
            )}
          </p>
          <Action to={section.path} icon="left" text={section.title} />
        </Empty>
      </Card>,
      fault === undefined && remains,
    ]);
  };
  const isFinal = ({ value }: Found<T>): boolean => value !== null && (final?.(value) ?? false);
  return <Loaded of={id} load={find} show={draw} final={isFinal} frame={(state) => page(<Card>{state}</Card>)} />;
}
