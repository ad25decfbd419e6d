// The WebAssembly host. The rest of the peer imports it as `#wasm-host`, which is `on-demand.ts` wherever Node allows.
import { checkWasm } from "./check.js";
import { admitTrigger, runContract, runTrigger } from "./contracts.js";
import { executeInstruction, executeTransaction, migrate, rehearseReturn, validateQuery } from "./executor.js";

const host = {
  admitTrigger,
  checkWasm,
  executeInstruction,
  executeTransaction,
  migrate,
  rehearseReturn,
  runContract,
  runTrigger,
  validateQuery,
};

export type WasmHost = typeof host;

export function wasmHost(): WasmHost {
  return host;
}
