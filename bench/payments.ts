// Signs the load before the clock starts, on every core. This file is also the threads' program.
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { Executable, InstructionBox, signTransaction } from "../data-model/index.js";
import { type Bank, holder, payment, scattered } from "./bank.js";

/** Fewer are signed sooner than a thread starts. */
const LEAST_FOR_THREADS = 20_000;

/** A bank whose holders may pay in another way than by a transfer. */
export interface Payers extends Bank {
  /** A module that each transaction carries and runs. */
  readonly contract?: Uint8Array | undefined;
  /** An encoded instruction that each transaction holds. */
  readonly instruction?: Uint8Array | undefined;
}

interface Order extends Pick<Payers, "contract" | "instruction"> {
  readonly chain: string;
  readonly accounts: number;
  readonly first: number;
  readonly count: number;
}

/** In one buffer, as every payment has the same size. */
function signOrder({ chain, accounts, contract, instruction, first, count }: Order): Uint8Array {
  const fixed = instruction && InstructionBox.decode(instruction);
  const signed = Array.from({ length: count }, (_, i) => {
    const n = first + i;
    const payer = scattered(n, accounts);
    const [from, to] = [holder(payer), holder((payer + 1 + ((n * 7919) % (accounts - 1))) % accounts)];
    const payload = {
      chain,
      authority: from.id,
      creation_time_ms: BigInt(Date.now()),
      instructions: contract ? Executable.Wasm(contract) : Executable.Instructions([fixed ?? payment(from, to)]),
      time_to_live_ms: null,
      nonce: n + 1,
      metadata: new Map(),
    };
    return signTransaction(payload, from.keyPair).bytes;
  });
  return Buffer.concat(signed);
}

async function signOnThread(order: Order): Promise<Uint8Array> {
  const [bytes] = await once(new Worker(new URL(import.meta.url), { workerData: order }), "message");
  return bytes;
}

let signedSoFar = 0;

/** Each holder in turn pays another one, and signs for it. */
export async function signPayments(
  { network: { chain }, accounts, contract, instruction }: Payers,
  total: number,
): Promise<Uint8Array[]> {
  const threads = total < LEAST_FOR_THREADS ? 1 : availableParallelism();
  const shares = Array.from({ length: threads }, async (_, thread) => {
    const count = Math.floor((total + thread) / threads);
    const order = { chain, accounts, contract, instruction, first: signedSoFar, count };
    signedSoFar += count;
    const bytes = threads === 1 ? signOrder(order) : await signOnThread(order);
    const size = bytes.length / count;
    return Array.from({ length: count }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
  });
  return (await Promise.all(shares)).flat();
}

if (!isMainThread) parentPort?.postMessage(signOrder(workerData));
