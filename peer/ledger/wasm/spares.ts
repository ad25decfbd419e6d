// Every call starts from the state in which a new instance is left by its start function and one small allocation.
// Making an instance costs far more than most calls do, so a used one is put back into that state where that is exact.
// No result or price depends on whether it was.
import { SPARE_INSTANCES } from "../limits.js";
import { ALLOC, DEALLOC, IMPORT_NAMES, type ImportName } from "./abi.js";
import { type Compiled, Guest, type GuestLimits } from "./instrument/index.js";

/** Rust's allocator grows the memory when it is first used, and a memory that has grown cannot be put back. */
const FIRST_ALLOCATION_BYTES = 8;

export type Serve = (name: ImportName, pointer: number, length: number) => number | undefined;

/** How an instance came to its starting state. It would come to the same under any limits that `covers` accepts. */
interface Origin {
  readonly rewind: () => boolean;
  readonly limits: GuestLimits;
  readonly fuelUsed: number;
}

function covers(limits: GuestLimits, origin: Origin): boolean {
  const stackOf = ({ stack }: GuestLimits): number => stack ?? Number.POSITIVE_INFINITY;
  return (
    limits.fuel >= origin.fuelUsed &&
    limits.memoryBytes === origin.limits.memoryBytes &&
    limits.isTrusted === origin.limits.isTrusted &&
    stackOf(limits) >= stackOf(origin.limits)
  );
}

/** Least recently used first. */
const spares = new Map<Compiled, Sandbox>();
/** The modules whose last call left an instance that could have been put back. Others are not worth a copy of memory. */
const promising = new WeakSet<Compiled>();

/** An instance whose imports can be served by one call after another. */
export class Sandbox {
  readonly guest: Guest;
  readonly #program: Compiled;
  #serve: Serve | undefined;
  #hasCalledHost = false;
  #startingBytes = 0;
  #origin: Origin | undefined;

  private constructor(program: Compiled, limits: GuestLimits) {
    const iroha: WebAssembly.ModuleImports = {};
    for (const name of IMPORT_NAMES) {
      iroha[name] = (pointer: number, length: number) => {
        this.#hasCalledHost = true;
        return (this.#serve as Serve)(name, pointer >>> 0, length >>> 0);
      };
    }
    this.#program = program;
    this.guest = new Guest(program, { iroha }, limits);
  }

  /** Runs none of the module's code. Throws a `Trap`. */
  static take(program: Compiled, limits: GuestLimits): Sandbox {
    const spare = spares.get(program);
    spares.delete(program);
    const origin = spare === undefined ? undefined : spare.#origin;
    return spare && origin && covers(limits, origin) && origin.rewind() ? spare : new Sandbox(program, limits);
  }

  /** Brings it to the starting state, and charges it for that. `limits` are those with which it was taken. */
  start(limits: GuestLimits, serve: Serve): void {
    const { guest } = this;
    this.#serve = serve;
    if (this.#origin !== undefined) {
      guest.limit({ ...limits, fuel: limits.fuel - this.#origin.fuelUsed });
      return;
    }
    guest.start();
    guest.call(DEALLOC, guest.call(ALLOC, FIRST_ALLOCATION_BYTES) as number, FIRST_ALLOCATION_BYTES);
    this.#startingBytes = guest.memory.length;
    const rewind = promising.delete(this.#program) && !this.#hasCalledHost ? guest.checkpoint() : undefined;
    this.#origin = rewind && { rewind, limits, fuelUsed: limits.fuel - guest.fuel };
  }

  /** Only after a call that ended well. */
  release(): void {
    this.#serve = undefined;
    const { length } = this.guest.memory;
    if (length > this.#startingBytes || length > SPARE_INSTANCES.memoryBytes) promising.delete(this.#program);
    else if (this.#origin === undefined) promising.add(this.#program);
    else spares.set(this.#program, this);
    for (const oldest of spares.keys()) {
      if (spares.size <= SPARE_INSTANCES.count) break;
      spares.delete(oldest);
    }
  }
}
