// What a network and an in-memory ledger are both told about their genesis.
import { DEFAULT_PARAMETERS, type InstructionBox, type Parameters } from "../data-model/index.js";
import type { GenesisAccounts } from "../kagami/localnet/create.js";

/** A module, alone or with the parameters of its `genesis`. */
export type WithParams<Source> = Source | { readonly module: Source; readonly params?: unknown };

export interface GenesisOptions {
  /** Run in genesis, after the client's account, its domain, its roses and the modules exist. */
  readonly instructions?:
    | readonly InstructionBox[]
    | ((accounts: GenesisAccounts) => readonly InstructionBox[])
    | undefined;
  /** On-chain settings that differ from the defaults, such as `{ sumeragi: { block_time_ms: 50n } }`. */
  readonly parameters?:
    | ({ readonly [G in Exclude<keyof Parameters, "custom">]?: Partial<Parameters[G]> } & Partial<
        Pick<Parameters, "custom">
      >)
    | undefined;
}

export function splitParams<Source>(given: WithParams<Source>): { readonly module: Source; readonly params?: unknown } {
  return typeof given === "object" && given !== null && "module" in given ? given : { module: given };
}

/** The options, as a local network takes them. */
export function customisation({ instructions = [], parameters: changes = {} }: GenesisOptions): {
  readonly instructions: (accounts: GenesisAccounts) => readonly InstructionBox[];
  readonly parameters: Parameters;
} {
  const { sumeragi, block, transaction, executor, smart_contract, custom } = DEFAULT_PARAMETERS;
  return {
    instructions: typeof instructions === "function" ? instructions : () => instructions,
    parameters: {
      sumeragi: { ...sumeragi, ...changes.sumeragi },
      block: { ...block, ...changes.block },
      transaction: { ...transaction, ...changes.transaction },
      executor: { ...executor, ...changes.executor },
      smart_contract: { ...smart_contract, ...changes.smart_contract },
      custom: changes.custom ?? custom,
    },
  };
}
