// Finds what a text names. Its form says which kinds it may be, and the peer is asked for each.
import { ClientError, isAccountName, type LedgerReader } from "hifumi/client";
import type { Kind } from "../paths.js";
import { loadModules } from "./modules.js";

/** A name without its domain is tried in so many domains, since no index has those. */
export const DOMAINS_TRIED = 20;

export interface Hit {
  readonly kind: Kind;
  readonly id: string | bigint;
}

function namesNothing(error: unknown): boolean {
  return error instanceof ClientError && (error.code === "INVALID_ARGUMENT" || error.code === "UNKNOWN_NAME");
}

/** Of a balance's id. An account is its own. */
function holderIn(text: string): string {
  return text.slice(text.lastIndexOf("#") + 1);
}

export async function search(reader: LedgerReader, typed: string, signal: AbortSignal): Promise<Hit[]> {
  const text = typed.trim().replace(/^(["'`])(.+)\1$/, "$2");
  const options = { signal };
  const installed = await loadModules(signal);
  const finders = {
    domain: reader.domain,
    account: reader.account,
    asset: reader.assetDefinition,
    nft: reader.nft,
    role: reader.role,
    trigger: reader.trigger,
    peer: reader.peer,
    module: async (name: string) => (installed.some((module) => module.name === name) ? { id: name } : null),
  };
  const asked: Promise<Hit | Hit[] | null>[] = [];
  const ask = (kind: keyof typeof finders, id: string): void => {
    const find: (id: string, given: typeof options) => Promise<{ readonly id: string } | null> = finders[kind];
    asked.push(find(id, options).then((found) => found && { kind, id: found.id }));
  };
  const block = (id: string | bigint): void => {
    asked.push(reader.block(id, options).then((found) => found && { kind: "block", id: found.height }));
  };

  const hash = /^(?:0x)?([0-9a-f]{64})$/i.exec(text)?.[1];
  const height = /^#?(\d[\d,]{0,24})$/.exec(text)?.[1];
  if (hash !== undefined) {
    block(hash);
    asked.push(reader.transaction(hash, options).then((found) => found && { kind: "transaction", id: found.hash }));
  } else if (text.includes("@")) ask("account", holderIn(text));
  else if (text.includes("$")) ask("nft", text);
  else if (text.lastIndexOf("#") > 0) ask("asset", text);
  else if (/^[0-9a-f]{70,}$/i.test(text)) {
    ask("peer", text);
    const accounts = async (): Promise<Hit[]> => {
      const { items } = await reader.accounts({ signatory: text }).page(options);
      return items.map(({ id }) => ({ kind: "account", id }));
    };
    asked.push(accounts());
  } else {
    const page = height === undefined ? await reader.domains().page({ limit: DOMAINS_TRIED, signal }) : undefined;
    const hasNames = installed.some(({ name }) => name === "names");
    if (height !== undefined) block(BigInt(height.replaceAll(",", "")));
    for (const kind of ["domain", "role", "trigger", "module"] as const) ask(kind, text);
    for (const { id } of page?.items ?? []) {
      if (hasNames && isAccountName(`${text}@${id}`)) ask("account", `${text}@${id}`);
      ask("asset", `${text}#${id}`);
      ask("nft", `${text}$${id}`);
    }
  }
  const answers = await Promise.all(
    asked.map((each) => each.catch((error) => (namesNothing(error) ? null : Promise.reject(error)))),
  );
  return answers.flatMap((hit) => hit ?? []);
}
