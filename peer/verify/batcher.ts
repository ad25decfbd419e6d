import { verifySignature } from "../../data-model/index.js";
import type { SignatureCheck } from "./checks.js";
import { isPackable, type Packed, pack } from "./packed.js";

// Fewer mean that this thread keeps up, and then another would only add its switches and its memory.
const WORTH_A_THREAD = 64;
const LARGEST_BATCH = 128;

export interface FastLane {
  /** `undefined` if every thread has enough to do. */
  verify(count: number, pack: () => Packed): Promise<readonly boolean[]> | undefined;
}

interface Batch {
  readonly checks: SignatureCheck[];
  readonly verdicts: Promise<readonly boolean[]>;
}

/**
 * Checks the Ed25519 signatures that arrive together on a thread, or here if none has room. Verdicts come in the
 * order of the calls, so that transactions join the queue in the order in which they were sent.
 */
export class Batcher {
  readonly #lane: FastLane | undefined;
  #open: Batch | undefined;
  #earlier: Promise<unknown> = Promise.resolve();

  constructor(lane?: FastLane) {
    this.#lane = lane;
  }

  verify(check: SignatureCheck): Promise<boolean> {
    if (this.#open === undefined || this.#open.checks.length >= LARGEST_BATCH) {
      const checks: SignatureCheck[] = [];
      const verdicts = this.#run(checks, this.#earlier);
      this.#open = { checks, verdicts };
      this.#earlier = verdicts.catch(() => undefined);
    }
    const index = this.#open.checks.push(check) - 1;
    return this.#open.verdicts.then((verdicts) => verdicts[index] === true);
  }

  async #run(checks: readonly SignatureCheck[], earlier: Promise<unknown>): Promise<readonly boolean[]> {
    // Lets the rest of the batch be decoded.
    await undefined;
    if (this.#open?.checks === checks) this.#open = undefined;
    const fits = checks.length >= WORTH_A_THREAD && checks.every(isPackable);
    const away = fits ? await this.#lane?.verify(checks.length, () => pack(checks)) : undefined;
    const verdicts =
      away ?? checks.map(({ signer, message, signature }) => verifySignature(signer, message, signature));
    await earlier;
    return verdicts;
  }
}
