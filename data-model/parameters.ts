import { type Codec, customise, type Infer } from "./codec/codec.js";
import { sortedMap, sortedVec } from "./codec/collections.js";
import { enumeration } from "./codec/enum.js";
import { nonZero, text, u64 } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { CustomParameterId } from "./ids.js";
import { expectObject } from "./json/expect.js";
import { Json } from "./json/json.js";
import { compareText } from "./text.js";

const positive = nonZero(u64);

export const CustomParameter = struct("CustomParameter", { id: CustomParameterId, payload: Json });
export type CustomParameter = Infer<typeof CustomParameter>;

const customParameters = sortedMap(CustomParameterId, CustomParameter, compareText);

export const SumeragiParameter = enumeration("SumeragiParameter", {
  BlockTimeMs: u64,
  CommitTimeMs: u64,
  MaxClockDriftMs: u64,
});
export const BlockParameter = enumeration("BlockParameter", { MaxTransactions: positive });
export const TransactionParameter = enumeration("TransactionParameter", {
  MaxInstructions: positive,
  SmartContractSize: positive,
});
export const SmartContractParameter = enumeration("SmartContractParameter", { Fuel: positive, Memory: positive });

/** One on-chain setting with its value. */
export const Parameter = enumeration("Parameter", {
  Sumeragi: SumeragiParameter,
  Block: BlockParameter,
  Transaction: TransactionParameter,
  SmartContract: SmartContractParameter,
  Executor: SmartContractParameter,
  Custom: CustomParameter,
});
export type Parameter = Infer<typeof Parameter>;

const defaults = {
  sumeragi: { block_time_ms: 2000n, commit_time_ms: 4000n, max_clock_drift_ms: 1000n },
  block: { max_transactions: 512n },
  transaction: { max_instructions: 4096n, smart_contract_size: 4_194_304n },
  executor: { fuel: 55_000_000n, memory: 55_000_000n },
  smart_contract: { fuel: 55_000_000n, memory: 55_000_000n },
  custom: new Map<CustomParameterId, CustomParameter>(),
};

const wasmLimits = struct("SmartContractParameters", { fuel: positive, memory: positive }, defaults.executor);
const parameters = struct(
  "Parameters",
  {
    sumeragi: struct(
      "SumeragiParameters",
      { block_time_ms: u64, commit_time_ms: u64, max_clock_drift_ms: u64 },
      defaults.sumeragi,
    ),
    block: struct("BlockParameters", { max_transactions: positive }, defaults.block),
    transaction: struct(
      "TransactionParameters",
      { max_instructions: positive, smart_contract_size: positive },
      defaults.transaction,
    ),
    executor: wasmLimits,
    smart_contract: wasmLimits,
    custom: customParameters,
  },
  defaults,
);

/** All on-chain settings. */
export interface Parameters extends Infer<typeof parameters> {}
export const Parameters: Codec<Parameters> = customise(parameters, {
  toJSON(value) {
    const json = expectObject(parameters.toJSON(value));
    const { custom: _, ...builtIn } = json;
    return value.custom.size === 0 ? builtIn : json;
  },
});

export const DEFAULT_PARAMETERS: Parameters = defaults;

/** Every setting on its own, in the order in which genesis sets them. */
export function listParameters(all: Parameters): Parameter[] {
  const { sumeragi, block, transaction, executor, smart_contract, custom } = all;
  return [
    Parameter.Sumeragi(SumeragiParameter.BlockTimeMs(sumeragi.block_time_ms)),
    Parameter.Sumeragi(SumeragiParameter.CommitTimeMs(sumeragi.commit_time_ms)),
    Parameter.Sumeragi(SumeragiParameter.MaxClockDriftMs(sumeragi.max_clock_drift_ms)),
    Parameter.Block(BlockParameter.MaxTransactions(block.max_transactions)),
    Parameter.Transaction(TransactionParameter.MaxInstructions(transaction.max_instructions)),
    Parameter.Transaction(TransactionParameter.SmartContractSize(transaction.smart_contract_size)),
    Parameter.Executor(SmartContractParameter.Fuel(executor.fuel)),
    Parameter.Executor(SmartContractParameter.Memory(executor.memory)),
    Parameter.SmartContract(SmartContractParameter.Fuel(smart_contract.fuel)),
    Parameter.SmartContract(SmartContractParameter.Memory(smart_contract.memory)),
    ...[...custom.values()].sort((a, b) => compareText(a.id, b.id)).map(Parameter.Custom),
  ];
}

const executorDataModel = struct("ExecutorDataModel", {
  parameters: customParameters,
  instructions: sortedVec(text, compareText),
  permissions: sortedVec(text, compareText),
  schema: Json,
});
/** The custom parameters, instructions and permission tokens that the executor knows. */
export interface ExecutorDataModel extends Infer<typeof executorDataModel> {}
export const ExecutorDataModel: Codec<ExecutorDataModel> = executorDataModel;
