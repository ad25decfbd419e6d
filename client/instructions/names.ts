import {
  type AccountName,
  canonicalName,
  type InstructionBox,
  isAccountName,
  moduleInstruction,
  NAME_RULE,
  quote,
} from "../../data-model/index.js";
import { invalid, parseInteger, parseStrictId, parseValue } from "../input.js";
import { expectations, NAMES_MODULE } from "../names/expect.js";
import type { To } from "./assets.js";

interface Term {
  /** How long the name lasts from now, and from each renewal. `null` is for ever. */
  readonly termMs?: number | bigint | null | undefined;
}

export function parseName(text: string): AccountName {
  if (isAccountName(text)) return canonicalName(text);
  throw invalid(`${quote(String(text))} is not a name such as alice@wonderland`, NAME_RULE);
}

function about(name: string, instruction: string, params: object = {}): InstructionBox {
  return moduleInstruction(NAMES_MODULE, instruction, parseValue({ name: parseName(name), ...params }));
}

function term({ termMs }: Term): object {
  return { term_ms: termMs === undefined || termMs === null ? termMs : parseInteger("termMs", termMs, 1n) };
}

/**
 * Instructions about names, on a network that has the module Names.
 *
 * @example
 * await client.submit(names.register("rabbit@wonderland", { to: rabbit }));
 * await client.submit(transfer.asset("rose#wonderland", { amount: 1, from: client.account, to: "rabbit@wonderland" }));
 */
export const names = {
  /** The domain's owner names an account of that domain. Without `termMs` the name never expires. */
  register<T extends string>(name: string, options: To<T> & Term): InstructionBox {
    return about(name, "register", { account: parseStrictId("AccountId", options.to), ...term(options) });
  },

  /** Starts the name's term anew, also in the grace period. Only the domain's owner may give another term. */
  renew(name: string, options: Term = {}): InstructionBox {
    return about(name, "renew", term(options));
  },

  /** The holder hands the name to an account of the same domain that has none. Its text records are dropped. */
  transfer<T extends string>(name: string, { to }: To<T>): InstructionBox {
    return about(name, "transfer", { to: parseStrictId("AccountId", to) });
  },

  /** The holder or the domain's owner ends the name. No other account can get it until the grace period is over. */
  release(name: string): InstructionBox {
    return about(name, "release");
  },

  /** The holder publishes a text under a key, such as `url`. */
  setRecord(name: string, key: string, value: string): InstructionBox {
    return about(name, "setRecord", { key, value });
  },

  removeRecord(name: string, key: string): InstructionBox {
    return about(name, "removeRecord", { key });
  },

  /**
   * Instructions that reject their transaction unless each name stands for its account. They are added by themselves
   * where a name is given; use this if you have looked the names up earlier, with `client.names.resolveAll`.
   */
  expect(accounts: Iterable<readonly [name: string, account: string]>): InstructionBox[] {
    return expectations(Array.from(accounts, ([name, id]) => [parseName(name), parseStrictId("AccountId", id)]));
  },
};
