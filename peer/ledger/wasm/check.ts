import { DEFAULT_PARAMETERS, ValueError } from "../../../data-model/index.js";
import { claimedRoles, ENTRY, interfaceFault, type Role } from "./abi.js";
import { type Compiled, compile, compileFuel, ModuleRefused } from "./instrument/index.js";

/** What a peer makes of a module. */
export interface WasmFacts {
  readonly roles: readonly Role[];
  /** The host's functions that it imports. */
  readonly imports: readonly string[];
  readonly format: "binary" | "text";
  /** Its memory at the start. */
  readonly memoryBytes: number;
  /** The work of compiling it and of starting it, which counts toward its transaction's, and not against its own fuel. */
  readonly compileFuel: number;
  readonly instantiateFuel: number;
}

function refused(fault: string): ValueError {
  return new ValueError(`A peer would refuse the module: ${fault}`);
}

function compiledFrom(source: Uint8Array): Compiled {
  try {
    return compile(source);
  } catch (error) {
    throw error instanceof ModuleRefused ? refused(error.message) : error;
  }
}

export function checkWasm(source: Uint8Array): WasmFacts {
  const compiled = compiledFrom(source);
  const { format, memoryBytes, instantiateFuel } = compiled;
  const roles = claimedRoles(compiled);
  if (roles.length === 0) throw refused(`it exports no entry point, such as "${ENTRY.contract}" or "${ENTRY.trigger}"`);
  const [fault] = roles.flatMap((role) => interfaceFault(compiled, role) ?? []);
  if (fault !== undefined) throw refused(fault);
  const limit = DEFAULT_PARAMETERS.smart_contract.memory;
  if (memoryBytes > limit)
    throw refused(`it starts with ${memoryBytes} bytes of memory, and the default limit is ${limit}`);
  const imports = compiled.imports.map(({ name }) => name);
  return { roles, imports, format, memoryBytes, compileFuel: compileFuel(source), instantiateFuel };
}
