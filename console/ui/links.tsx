// Each kind of id is drawn in one place, as a link to its page.
import { type AccountId, type Numeric, splitAccountId } from "hifumi/client";
import type { VNode, VNodeChild } from "vue";
import { RouterLink } from "vue-router";
import { type Kind, pathTo, SECTIONS } from "../paths.js";
import { identity } from "../state/identity.js";
import { modules } from "../state/modules.js";
import { nameOf } from "../state/names.js";
import { plain } from "../words/characters.js";
import { abbreviate, number } from "../words/format.js";
import { Name } from "./text.js";

interface IdProps<Id = string> {
  readonly id: Id;
  /** Every digit of a key or a hash, and far more of a name. */
  readonly full?: boolean | undefined;
}

const FULL_NAME = 300;

/** Two colours that follow from the whole id, so that accounts can be told apart at a glance. */
export function Avatar({ id }: IdProps): VNode {
  let hash = 0;
  for (let i = 0; i < id.length; i++) hash = Math.imul(hash ^ id.charCodeAt(i), 16_777_619) >>> 0;
  return <span class="avatar" style={{ "--a": hash % 360, "--b": (hash >>> 12) % 360 }} />;
}

function Key({ id, full, avatar }: IdProps<AccountId> & { avatar: boolean }): VNode {
  const { signatory, domain } = splitAccountId(id);
  return (
    <span class="id" dir="ltr">
      <span class="whole">
        {avatar && <Avatar id={id} />}
        <span class="hex">{full ? signatory.slice(0, 6) : abbreviate(signatory, 10)}</span>
      </span>
      {full && <span class="hex">{signatory.slice(6)}</span>}
      <wbr />
      <span class="home">
        @<Name text={domain} limit={full ? FULL_NAME : 28} />
      </span>
    </span>
  );
}

/** The one place that says what an account is called: by its name, its module or its key. In `full`, also by its key. */
export function AccountName({ id, full, mark }: IdProps<AccountId> & { mark?: VNodeChild }): VNode {
  const module = modules.value.find(({ account }) => account === id)?.name;
  const label = module ?? nameOf(id)?.split("@", 1)[0];
  if (label === undefined) return <>{[<Key id={id} full={full} avatar />, mark]}</>;
  return (
    <span class={["id", { named: !full }]} dir="ltr">
      <span class="whole">
        <Avatar id={id} />
        <Name text={label} limit={32} />
      </span>
      <wbr />
      <span class="home">
        {module === undefined ? ["@", <Name text={splitAccountId(id).domain} limit={28} />] : " module"}
      </span>
      {mark}
      {full && (
        <span class="also">
          <Key id={id} full avatar={false} />
        </span>
      )}
    </span>
  );
}

function you(id: string): VNodeChild {
  return id === identity.value?.account && <span class="you">you</span>;
}

/** The parts are set apart, so that right-to-left names cannot change places with their domain. */
function NameInDomain({ id, full }: IdProps): VNode {
  const mark = id.search(/[#$]/);
  const limit = full ? FULL_NAME : 28;
  return (
    <span class="id" dir="ltr">
      <Name text={id.slice(0, mark)} limit={limit} />
      <span class="home">
        {id[mark]}
        <Name text={id.slice(mark + 1)} limit={limit} />
      </span>
    </span>
  );
}

/** An id of any kind, without a link. One from the URL may be malformed, and is then shown as any other text. */
export function Id({ kind, id, full, mark }: IdProps<string | bigint> & { kind: Kind; mark?: VNodeChild }): VNode {
  const text = `${id}`;
  if (kind === "account" && /^[0-9a-f]{64,}@/i.test(text))
    return <AccountName id={text as AccountId} full={full} mark={mark} />;
  if ((kind === "asset" || kind === "nft") && /[#$]/.test(text)) return <NameInDomain id={text} full={full} />;
  if (typeof id === "bigint") return <span class="id figure">{number(id)}</span>;
  if ((kind === "block" || kind === "transaction" || kind === "peer") && /^[0-9a-f]{64,}$/i.test(text)) {
    return <span class="id hex">{full ? text : abbreviate(text, kind === "peer" ? 10 : 6)}</span>;
  }
  return <Name text={text} limit={full ? FULL_NAME : undefined} />;
}

function linkTo(kind: Kind, id: string | bigint, content: VNodeChild): VNode {
  return (
    <RouterLink to={pathTo(kind, id)} class="ref" {...{ title: `${SECTIONS[kind].one} ${plain(`${id}`)}` }}>
      {content}
    </RouterLink>
  );
}

export function Link({ kind, id, full }: IdProps<string | bigint> & { kind: Kind }): VNode {
  return linkTo(kind, id, <Id kind={kind} id={id} full={full} mark={kind === "account" && you(`${id}`)} />);
}

/** An account by its key, even if it has a name. */
export function KeyLink({ id }: { id: AccountId }): VNode {
  return linkTo("account", id, [<Key id={id} avatar />, you(id)]);
}

export function Amount({ value, sign = "" }: { value: Numeric; sign?: "+" | "−" | "" }): VNode {
  const text = sign + number(value);
  return <span class={["amount", { gain: sign === "+", long: text.length > 18 }]}>{text}</span>;
}
