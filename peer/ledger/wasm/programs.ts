// Compiled modules, by the hash of their bytes. All ledgers of a process share them. No result or price depends on that.
import { type Hash, hashOf } from "../../../data-model/index.js";
import type { Guests, StoredModule } from "../guests.js";
import { FUEL_PER_STEP, MODULE_CACHES } from "../limits.js";
import { bulkSteps, type Meter } from "../world/meter.js";
import { interfaceFault, type Role } from "./abi.js";
import { Fault } from "./fault.js";
import { type Compiled, compile, compileFuel, ModuleRefused } from "./instrument/index.js";

/** A compiled module, or why there is none. */
export type Program = Compiled | string;

/** Least recently used first. */
class Recent {
  readonly #programs = new Map<Hash, Program>();
  readonly #limit: { readonly modules: number; readonly bytes: number };
  #bytes = 0;

  constructor(limit: { readonly modules: number; readonly bytes: number }) {
    this.#limit = limit;
  }

  get(hash: Hash, make: () => Program): Program {
    const known = this.#programs.get(hash);
    const program = known ?? make();
    if (known === undefined) this.#bytes += weightOf(program);
    this.#programs.delete(hash);
    this.#programs.set(hash, program);
    for (const [oldest, dropped] of this.#programs) {
      if (this.#programs.size <= this.#limit.modules && this.#bytes <= this.#limit.bytes) break;
      this.#programs.delete(oldest);
      this.#bytes -= weightOf(dropped);
    }
    return program;
  }
}

function weightOf(program: Program): number {
  return typeof program === "string" ? program.length : program.size;
}

const modules = new Recent(MODULE_CACHES.any);
// These run without paying to be compiled, so they are kept where no flood of contracts can displace them.
const resident = { trigger: new Recent(MODULE_CACHES.triggers), executor: new Recent(MODULE_CACHES.executors) };

function cached({ hash, bytes }: StoredModule): Program {
  return modules.get(hash, () => {
    try {
      return compile(bytes());
    } catch (error) {
      if (error instanceof ModuleRefused) return error.message;
      throw error;
    }
  });
}

function usable(program: Program): Compiled {
  if (typeof program === "string") throw new Fault(`it cannot be loaded: ${program}`);
  return program;
}

export function payFuel(meter: Meter, fuel: number): void {
  meter.spend(Math.ceil(fuel / FUEL_PER_STEP));
}

/** A module that comes with a transaction or an instruction. */
export function hashed({ meter }: Guests, bytes: Uint8Array): StoredModule {
  meter.spend(bulkSteps(bytes.length));
  return { hash: hashOf(bytes), bytes: () => bytes };
}

/** Pays for compiling a module, once in each block. Throws a `Fault` unless it can serve in the role. */
export function load({ stage, meter }: Guests, module: StoredModule, role: Role): Compiled {
  let program = stage.paid.get(module.hash);
  if (program === undefined) {
    payFuel(meter, compileFuel(module.bytes()));
    program = cached(module);
    stage.paid.set(module.hash, program);
  }
  const compiled = usable(program);
  meter.spend(compiled.imports.length);
  const fault = interfaceFault(compiled, role);
  if (fault !== undefined) throw new Fault(fault);
  return compiled;
}

/** A module of the world, which has been checked and paid for. */
export function loadResident(module: StoredModule, role: keyof typeof resident): Compiled {
  return usable(resident[role].get(module.hash, () => cached(module)));
}
