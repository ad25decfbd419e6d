// Domains, asset definitions and NFTs change hands in the same way.
import { AccountId, type DataEvent, type Transfer } from "../../../data-model/index.js";
import { type Call, type Effects, emit } from "../call.js";
import { type Finder, findAccount } from "../find.js";
import { requireModuleConsent } from "../modules/accounts.js";
import type { Refusal } from "../refusal.js";
import type { Table } from "../world/table.js";
import { growthOf } from "../world/world.js";

interface Owned<Id> {
  readonly id: Id;
  readonly owned_by: AccountId;
}

export interface Ownership<Id> {
  /** Gives a thing to an account, whoever has it now. */
  assign(effects: Effects, id: Id, owner: AccountId): void;
  transfer(call: Call, instruction: Transfer<AccountId, Id>): void;
}

export function ownership<Id, Row extends Owned<Id>>(subject: {
  readonly table: Table<Id, Row>;
  readonly find: Finder<Id, Row>;
  event(id: Id, owner: AccountId): DataEvent;
  notOwner(id: Id, source: AccountId): Refusal;
}): Ownership<Id> {
  const assign = (effects: Effects, id: Id, owner: AccountId): void => {
    const row = subject.find(effects.world, id);
    effects.world.amend(subject.table, id, { ...row, owned_by: owner }, growthOf(AccountId, row.owned_by, owner));
    emit(effects, subject.event(id, owner));
  };
  return {
    assign,
    transfer(call, { source, object, destination }) {
      findAccount(call.world, source);
      findAccount(call.world, destination);
      if (subject.find(call.world, object).owned_by !== source) throw subject.notOwner(object, source);
      requireModuleConsent(call, source);
      assign(call, object, destination);
    },
  };
}
