// The names of the accounts on the page. Drawing an account asks for its name, and all that ask together share a request.
import type { AccountId } from "hifumi/client";
import { computed, ref, shallowReactive, watch } from "vue";
import { modules } from "./modules.js";
import { beats, pulse } from "./pulse.js";
import { reader } from "./reader.js";

const REFRESH_MS = 2000;

export const hasNames = computed(() => modules.value.some(({ name }) => name === "names"));

const known = shallowReactive(new Map<AccountId, string>());
/** Counts the times that all names were asked for anew. Only the accounts that are still drawn ask again. */
const round = ref(0);
let began = { height: 0, at: 0 };
let asked = new Set<AccountId>();
let waiting: AccountId[] = [];

async function fetchWaiting(): Promise<void> {
  const accounts = waiting;
  waiting = [];
  try {
    const names = await reader.value.names.of(accounts);
    for (const account of accounts) {
      const name = names.get(account);
      if (name === undefined) known.delete(account);
      else known.set(account, name);
    }
  } catch {
    began.height = 0;
  }
}

/** `undefined` until it is known, and for an account that has none. Whatever draws with it is drawn again when it changes. */
export function nameOf(account: AccountId): string | undefined {
  if (!hasNames.value) return undefined;
  void round.value;
  if (!asked.has(account)) {
    asked.add(account);
    if (waiting.push(account) === 1) setTimeout(fetchWaiting);
  }
  return known.get(account);
}

// A name that expires does so in a block too.
watch(beats, () => {
  if (began.height === pulse.value.height || performance.now() - began.at < REFRESH_MS) return;
  for (const account of known.keys()) if (!asked.has(account)) known.delete(account);
  began = { height: pulse.value.height, at: performance.now() };
  asked = new Set();
  round.value++;
});
