// Neither a trigger's events nor the receipt of its run says which account it acts as.
import {
  AccountId,
  KeyReader,
  moduleAccount,
  type SignedTransaction,
  type TriggerId,
} from "../../../data-model/index.js";
import type { Diff } from "../../ledger/storage.js";
import { pins } from "../../ledger/world/module-tables.js";
import { triggers, triggersByAuthority } from "../../ledger/world/tables.js";
import { toBytes } from "../records.js";
import type { Batch } from "./batch.js";

type Authorities = Map<TriggerId, AccountId | undefined>;

function registeredBy(transaction: SignedTransaction | undefined): Authorities {
  const executable = transaction?.payload.instructions;
  const authorities: Authorities = new Map();
  for (const { kind, value } of executable?.kind === "Instructions" ? executable.value : []) {
    if (kind !== "Register" || value.kind !== "Trigger") continue;
    authorities.set(value.value.object.id, value.value.object.action.authority);
  }
  return authorities;
}

/** The authority of each trigger, as one block goes on. */
export class TriggerAuthorities {
  readonly #batch: Batch;
  /** Those that the block changes, as it leaves them. */
  readonly #after: Authorities = new Map();
  readonly #now: Authorities = new Map();
  #registered: readonly [SignedTransaction | undefined, Authorities] = [undefined, new Map()];

  constructor(batch: Batch, diff: Diff) {
    this.#batch = batch;
    for (const [key, value] of diff) {
      if (key.startsWith(pins.tag)) batch.remember(key, value);
      if (!key.startsWith(triggersByAuthority.tag)) continue;
      const reader = new KeyReader(toBytes(key));
      const [authority, id] = [reader.account(), reader.text()];
      this.#after.set(id, value === null ? this.#after.get(id) : authority);
    }
  }

  /** Unknown only for a trigger that a contract, a trigger or a multisig account made, and that this block also ends. */
  of(id: TriggerId): AccountId | undefined {
    if (!this.#now.has(id)) {
      const remembered = this.#batch.recall(triggers.storedKey(id));
      this.#now.set(id, remembered && AccountId.decode(remembered, { trusted: true }));
    }
    return this.#now.get(id);
  }

  /** A module's tasks and hooks run as its account, under ids such as `hello/expire`. */
  ofRun(id: TriggerId): AccountId | undefined {
    const authority = this.of(id);
    if (authority !== undefined || !id.includes("/")) return authority;
    const module = id.slice(0, id.indexOf("/"));
    return this.#batch.recall(pins.storedKey(module)) && moduleAccount(module);
  }

  created(id: TriggerId, by: SignedTransaction | undefined): void {
    if (this.#registered[0] !== by) this.#registered = [by, registeredBy(by)];
    this.#now.set(id, this.#registered[1].get(id) ?? (this.#after.has(id) ? this.#after.get(id) : this.of(id)));
  }

  /** Call it at the end of the block. */
  remember(): void {
    for (const [id, authority] of this.#after) {
      this.#batch.remember(triggers.storedKey(id), authority === undefined ? null : AccountId.encode(authority));
    }
  }
}
