// One call of one entry point: how values cross into the module's memory and out, and what that costs.
import { type Codec, DecodeError, isUsableKey, type Parameters, type PublicKey } from "../../../data-model/index.js";
import { fuelOf, type Guests } from "../guests.js";
import { payForKey } from "../json-cost.js";
import {
  FUEL_PER_STEP,
  MAX_ARGUMENT_BYTES,
  MAX_GUEST_NESTING,
  MAX_MEMORY_BYTES,
  MAX_TRANSACTION_ITEMS,
} from "../limits.js";
import { Refusal } from "../refusal.js";
import { bulkSteps, denseSteps } from "../world/meter.js";
import { ALLOC, DEALLOC, type ImportName } from "./abi.js";
import { Fault } from "./fault.js";
import { CACHED_BYTES, type Compiled, type Guest, Trap, type TrapKind } from "./instrument/index.js";
import { payFuel } from "./programs.js";
import { Sandbox } from "./spares.js";

/** What a module pays from its own fuel for each import that it calls, and how many bytes cross for one fuel more. */
const HOST_CALL_FUEL = 500;
const BYTES_PER_FUEL = 8;

const MIB = 1 << 20;
const LENGTH_BYTES = 4;
const EXCESSES: ReadonlySet<TrapKind> = new Set(["fuel", "stack", "out-of-bounds", "null-call", "memory-limit"]);

/** What an import does with its argument. It may return the encoded result. */
export type Import = (argument: Uint8Array) => Uint8Array | undefined;
export type Imports = Readonly<Record<ImportName, Import>>;

export interface Entry {
  readonly program: Compiled;
  readonly name: string;
  readonly limits: Parameters["executor"];
  /** An executor is the network's own choice, and has Iroha's prices whatever the size of its memory. */
  readonly isExecutor?: boolean;
  readonly context: Uint8Array;
  readonly imports: Imports;
}

/** The work that it took to decode a value. Text has to be checked, and a module's bytes need not even be copied. */
export function decodingSteps(value: unknown): number {
  if (typeof value === "string") return denseSteps(2 * value.length);
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return 0;
  let steps = 1;
  for (const member of value instanceof Map ? value : Object.values(value)) steps += decodingSteps(member);
  return steps;
}

/** Decodes what a module has passed, with every check that a transaction gets. `what` is such as "an instruction". */
export function decode<T>({ meter }: Guests, codec: Codec<T>, bytes: Uint8Array, what: string): T {
  const key = (text: string): boolean => {
    payForKey(meter, text);
    return isUsableKey(text as PublicKey);
  };
  try {
    const value = codec.decode(bytes, { maxItems: MAX_TRANSACTION_ITEMS, crypto: { key, signature: () => false } });
    meter.spend(decodingSteps(value));
    return value;
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    // The bytes may have made any number of items before the fault was found.
    meter.spend(denseSteps(bytes.length) + Math.min(bytes.length, MAX_TRANSACTION_ITEMS));
    throw new Fault(`it passed ${what} that cannot be decoded: ${error.reason}`);
  }
}

/** The host's side of one call. */
class Crossing {
  readonly #guest: Guest;
  readonly #guests: Guests;
  /** The fuel that was left when its use was last added to the work of the transaction. */
  #settled: number;
  #isAllocating = false;

  constructor(guests: Guests, guest: Guest, fuel: number) {
    this.#guests = guests;
    this.#guest = guest;
    this.#settled = fuel;
  }

  /** Copies a value, after its length, into a buffer that the module allocates. */
  give(value: Uint8Array): number {
    const length = LENGTH_BYTES + value.length;
    this.#payForBytes(length);
    this.#isAllocating = true;
    const pointer = (this.#guest.call(ALLOC, length) as number) >>> 0;
    this.#isAllocating = false;
    const buffer = this.#view(pointer, length);
    new DataView(buffer.buffer, buffer.byteOffset).setUint32(0, length, true);
    buffer.set(value, LENGTH_BYTES);
    return pointer;
  }

  /** Copies a value out from after its length, and frees the buffer. */
  take(pointer: number): Uint8Array {
    const prefix = this.#view(pointer, LENGTH_BYTES);
    const length = new DataView(prefix.buffer, prefix.byteOffset).getUint32(0, true);
    if (length < LENGTH_BYTES) throw new Fault(`it returned a buffer of ${length} bytes, too short for its own length`);
    const value = this.#copy(pointer + LENGTH_BYTES, length - LENGTH_BYTES);
    this.#guest.call(DEALLOC, pointer, length);
    return value;
  }

  settle(): void {
    const used = this.#settled - this.#guest.fuel;
    this.#settled -= used;
    const { length } = this.#guest.memory;
    // A module with a large memory may be slow for its fuel, so it fills a block sooner.
    if (length > CACHED_BYTES) this.#guests.surcharge += Math.floor(length / MIB) * Math.floor(used / FUEL_PER_STEP);
    payFuel(this.#guests.meter, used);
  }

  serve(work: Import, pointer: number, length: number): number | undefined {
    this.#guest.charge(HOST_CALL_FUEL);
    this.settle();
    const result = work(this.#copy(pointer, length));
    if (result === undefined) return undefined;
    // Otherwise host and allocator could call each other until the real stack ran out.
    if (this.#isAllocating) throw new Fault("its allocator asked the host for a result");
    return this.give(result);
  }

  #copy(pointer: number, length: number): Uint8Array {
    const view = this.#view(pointer, length);
    if (length > MAX_ARGUMENT_BYTES) {
      throw new Fault(`it passed ${length} bytes to the host, and the limit is ${MAX_ARGUMENT_BYTES}`, true);
    }
    this.#payForBytes(length);
    return view.slice();
  }

  #view(pointer: number, length: number): Uint8Array {
    const { memory } = this.#guest;
    if (pointer + length <= memory.length) return memory.subarray(pointer, pointer + length);
    throw new Fault(
      `it pointed the host at ${length} bytes from ${pointer}, but its memory ends at ${memory.length}`,
      true,
    );
  }

  #payForBytes(length: number): void {
    this.#guest.charge(Math.floor(length / BYTES_PER_FUEL));
    this.#guests.meter.spend(bulkSteps(length));
  }
}

function isVerdict(error: unknown): boolean {
  return error instanceof Trap || error instanceof Fault || error instanceof Refusal;
}

function onInstance(guests: Guests, entry: Entry): Uint8Array | undefined {
  const memoryBytes = Math.min(Number(entry.limits.memory), MAX_MEMORY_BYTES);
  const stack = guests.running.at(-1)?.stackForNested;
  const limits = { fuel: fuelOf(entry.limits), memoryBytes, stack, isTrusted: entry.isExecutor };
  const sandbox = Sandbox.take(entry.program, limits);
  const { guest } = sandbox;
  const crossing = new Crossing(guests, guest, limits.fuel);
  guests.running.push(guest);
  try {
    sandbox.start(limits, (name, pointer, length) => crossing.serve(entry.imports[name], pointer, length));
    const pointer = guest.call(entry.name, crossing.give(entry.context));
    const result = pointer === undefined ? undefined : crossing.take(pointer >>> 0);
    crossing.settle();
    sandbox.release();
    return result;
  } catch (error) {
    // Not in `finally`: a spent budget must not hide a fault of this peer's own.
    if (isVerdict(error)) crossing.settle();
    throw error;
  } finally {
    guests.running.pop();
  }
}

/** Calls an entry point, and gives the bytes that it returns, if any. Throws a `Fault`. */
export function enter(guests: Guests, entry: Entry): Uint8Array | undefined {
  if (guests.running.length >= MAX_GUEST_NESTING) {
    throw new Fault(`it would run within ${MAX_GUEST_NESTING} other modules, which is too deep`, true);
  }
  payFuel(guests.meter, entry.program.instantiateFuel);
  try {
    return onInstance(guests, entry);
  } catch (error) {
    throw error instanceof Trap ? new Fault(error.message, EXCESSES.has(error.kind)) : error;
  }
}
