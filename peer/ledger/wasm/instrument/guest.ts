// Runs a metered module: sets and reads its counters, and says why it trapped.
import { CAUSE, type Counter, RESERVED } from "./counters.js";
import { instrument, type ModuleFacts } from "./instrument.js";
import { CACHED_BYTES, HOST_FRAME_BYTES, PAGE_BYTES, STACK_BYTES } from "./limits.js";

export interface Compiled extends ModuleFacts {
  readonly module: WebAssembly.Module;
  /** The length of the metered module, by which a cache can weigh it. */
  readonly size: number;
}

/** @throws ModuleRefused */
export function compile(source: Uint8Array): Compiled {
  const { bytes, ...facts } = instrument(source);
  return { ...facts, module: new WebAssembly.Module(bytes), size: bytes.length };
}

const TRAPS = {
  fuel: "it ran out of fuel",
  stack: "it ran out of stack",
  "out-of-bounds": "it reached outside its memory or table",
  "null-call": "it called an empty entry of its table",
  signature: "it called a function of the wrong type",
  unreachable: "it reached `unreachable`, as a panic or an abort does",
  arithmetic: "it divided by zero, or a division or conversion overflowed",
  "memory-limit": "it starts with more memory than the limit",
};

export type TrapKind = keyof typeof TRAPS;

/** The end of a guest's run. Its kind and message are the same on every peer. */
export class Trap extends Error {
  override readonly name = "Trap";
  readonly kind: TrapKind;

  constructor(kind: TrapKind) {
    super(TRAPS[kind]);
    this.kind = kind;
  }
}

export interface GuestLimits {
  readonly fuel: number;
  readonly memoryBytes: number;
  /** For a guest that runs inside a call from another, that one's `stackForNested`. */
  readonly stack?: number;
  /** Whether loads keep their price in a large memory. */
  readonly isTrusted?: boolean;
}

type Callable = (...args: unknown[]) => unknown;

/** One instance of a module. After a trap it must not be called again. */
export class Guest {
  readonly #facts: ModuleFacts;
  readonly #exports: WebAssembly.Exports;
  readonly #fuel: WebAssembly.Global;
  readonly #stack: WebAssembly.Global;
  readonly #cause: WebAssembly.Global;
  #view = new Uint8Array();
  #running = false;
  /** What an import threw last, which is no trap of this guest's. */
  #thrown: unknown;

  /** Runs none of the guest's code. The caller has checked that `imports` has all that the module asks for. */
  constructor(compiled: Compiled, imports: WebAssembly.Imports, limits: GuestLimits) {
    if (compiled.memoryBytes > limits.memoryBytes) throw new Trap("memory-limit");
    const linked: WebAssembly.Imports = Object.create(null);
    for (const { module, name } of compiled.imports) {
      linked[module] ??= Object.create(null) as WebAssembly.ModuleImports;
      linked[module][name] = this.#link(imports[module]?.[name] as Callable);
    }
    this.#facts = compiled;
    this.#exports = new WebAssembly.Instance(compiled.module, linked).exports;
    this.#fuel = this.#counter("fuel");
    this.#stack = this.#counter("stack");
    this.#cause = this.#counter("cause");
    this.limit(limits);
  }

  /** Sets the limits anew, between calls. */
  limit({ fuel, memoryBytes, stack = STACK_BYTES, isTrusted }: GuestLimits): void {
    if (this.memory.length > memoryBytes) throw new Trap("memory-limit");
    this.fuel = fuel;
    this.#stack.value = stack;
    this.#cause.value = CAUSE.access;
    this.#counter("pages").value = Math.floor(Math.min(memoryBytes, this.#facts.maxMemoryBytes) / PAGE_BYTES);
    const cachedBytes = isTrusted ? this.#facts.maxMemoryBytes : CACHED_BYTES;
    this.#counter("cached").value = cachedBytes / PAGE_BYTES;
    this.#counter("large").value = this.memory.length > cachedBytes ? 1n : 0n;
  }

  /**
   * Remembers the memory and the globals, between calls. The result puts them back, or changes nothing and says false
   * if the memory has grown. There is none for a module that has other state.
   */
  checkpoint(): (() => boolean) | undefined {
    const globals = this.#facts.savedGlobals?.map((index) => this.#counter(`global${index}`));
    if (!globals) return undefined;
    const values = globals.map(({ value }) => value);
    const memory = this.memory.slice();
    return () => {
      if (this.memory.length !== memory.length) return false;
      this.memory.set(memory);
      for (const [at, global] of globals.entries()) global.value = values[at];
      return true;
    };
  }

  get fuel(): number {
    return Math.max(0, Number(this.#fuel.value));
  }

  set fuel(fuel: number) {
    this.#fuel.value = BigInt(Math.min(fuel, Number.MAX_SAFE_INTEGER));
  }

  /** Takes fuel for the host's work, or throws a `Trap`. */
  charge(fuel: number): void {
    const left = Number(this.#fuel.value) - fuel;
    this.fuel = Math.max(left, -1);
    if (left < 0) throw new Trap("fuel");
  }

  /** Inside an import, the stack that is left for another guest. */
  get stackForNested(): number {
    return Math.max(0, this.#stack.value - HOST_FRAME_BYTES);
  }

  /** A view that is good until the guest next runs. */
  get memory(): Uint8Array {
    // Growth detaches the buffer, which empties the view.
    if (this.#view.length === 0) {
      const memory = this.#exports[`${RESERVED}memory`] as WebAssembly.Memory | undefined;
      if (memory) this.#view = new Uint8Array(memory.buffer);
    }
    return this.#view;
  }

  /** Runs the module's start function, if it has one. */
  start(): void {
    if (`${RESERVED}start` in this.#exports) this.call(`${RESERVED}start`);
  }

  /** Calls an exported function, also from inside an import. What an import throws passes through. */
  call(name: string, ...args: number[]): number | undefined {
    const stack: number = this.#stack.value;
    const nested = this.#running;
    if (nested) this.#stack.value = this.stackForNested;
    this.#running = true;
    try {
      const result = (this.#exports[name] as Callable)(...args);
      if (this.#fuel.value < 0n) throw new Trap("fuel");
      return result as number | undefined;
    } catch (error) {
      throw error === this.#thrown ? error : this.#explain(error);
    } finally {
      this.#running = nested;
      this.#stack.value = stack;
    }
  }

  #counter(name: Counter | `global${number}`): WebAssembly.Global {
    return this.#exports[RESERVED + name] as WebAssembly.Global;
  }

  #link(host: Callable): Callable {
    return (...args) => {
      try {
        if (this.#fuel.value < 0n) throw new Trap("fuel");
        // The guest may have come here through its table.
        this.#cause.value = CAUSE.access;
        return host(...args);
      } catch (error) {
        this.#thrown = error;
        throw error;
      }
    };
  }

  #explain(error: unknown): unknown {
    // If the engine's own stack overflows, this peer was given too small a one. That is no verdict on the guest.
    if (!(error instanceof WebAssembly.RuntimeError)) return error;
    if (this.#fuel.value < 0n) return new Trap("fuel");
    if (this.#stack.value < 0) return new Trap("stack");
    switch (this.#cause.value) {
      case CAUSE.access:
        return new Trap("out-of-bounds");
      case CAUSE.unreachable:
        return new Trap("unreachable");
      case CAUSE.arithmetic:
        return new Trap("arithmetic");
      case CAUSE.indirectCall: {
        const table = this.#exports[`${RESERVED}table`] as WebAssembly.Table;
        const entry = this.#counter("entry").value >>> 0;
        return new Trap(entry >= table.length ? "out-of-bounds" : table.get(entry) ? "signature" : "null-call");
      }
      default:
        return new Error("This machine cannot give a WebAssembly module the memory that the chain allows it");
    }
  }
}
