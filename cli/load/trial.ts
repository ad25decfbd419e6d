import type { Mix, OperationName } from "./mix.js";
import type { Action, LoadClient } from "./operation.js";
import { OPERATIONS } from "./operations/index.js";
import { denialOf, type Stage } from "./set-up.js";

/** An operation of the mix, as far as this account may run it. */
export interface Cleared {
  readonly name: OperationName;
  readonly weight: number;
  readonly actions: readonly Action[];
  /** Why actions were left out. Each follows "This account". */
  readonly obstacles: readonly string[];
}

/** Runs every action of the mix once, uncounted, and keeps those that the ledger allows. */
export function tryOut(mix: Mix, client: LoadClient, { world, lacks }: Stage): Promise<Cleared[]> {
  const clear = async ([name, weight]: [OperationName, number]): Promise<Cleared> => {
    const { needs, actions } = OPERATIONS[name];
    const lack = needs.map((need) => lacks[need]).find((reason) => reason !== undefined);
    if (lack !== undefined) return { name, weight, actions: [], obstacles: [lack] };
    const entries = Object.entries(actions);
    const denials = await Promise.all(entries.map(([, action]) => denialOf(action(client, world))));
    return {
      name,
      weight,
      actions: entries.flatMap(([, action], i) => (denials[i] === undefined ? [action] : [])),
      obstacles: entries.flatMap(([phrase], i) =>
        denials[i] === undefined ? [] : [`cannot ${phrase}: ${denials[i]}`],
      ),
    };
  };
  return Promise.all([...mix].map(clear));
}
