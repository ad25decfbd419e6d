import type { Hash } from "../../data-model/index.js";
import { aborted, onAbort, parseTimeout, type RequestOptions, timedOut } from "../deadline.js";
import { ClientError } from "../errors.js";
import { invalid, parseInteger } from "../input.js";
import type { Session } from "../session.js";
import { MAX_BATCH_SIZE, Outbox, type Parcel } from "./outbox.js";
import type { SignOptions } from "./sign.js";
import { Slots } from "./slots.js";
import { conclude, failure, prepare, type Submittable, type TransactionReceipt } from "./submit.js";
import { type Tracked, Tracker } from "./tracker.js";
import type { Fate } from "./watch.js";

const DEFAULT_BATCH_SIZE = 512;
const DEFAULT_MAX_IN_FLIGHT = 2048;
export const MOST_IN_FLIGHT = 65_536;
/** A signer may be a device or a service, which thousands of calls at once would swamp. */
const SIGNATURES_AT_ONCE = 16;

export interface BatcherOptions extends RequestOptions {
  /** The most transactions in one request: 512 by default, 4,096 at most. With 1, only `POST /transaction` is used. */
  readonly batchSize?: number | undefined;
  /** The most transactions under way at once: 2,048 by default. The others wait, unsigned and with no deadline running. */
  readonly maxInFlight?: number | undefined;
}

/** What may differ between the transactions of one batcher. */
export type BatchedOptions = Omit<SignOptions, "signal">;

/** Carries any number of independent transactions in few requests, and waits for them all on one WebSocket. */
export interface Batcher {
  /** As `Client.submit`. */
  submit(work: Submittable, options?: BatchedOptions): Promise<TransactionReceipt>;
  /** As `Client.send`. */
  send(work: Submittable, options?: BatchedOptions): Promise<Hash>;
  /** Resolves once fewer than `maxInFlight` are under way. Await it before each submit, and memory stays bounded. */
  ready(): Promise<void>;
  /** Takes no more transactions, waits until the others have ended, and closes the WebSocket. */
  close(): Promise<void>;
}

type Flight = Parcel & Tracked & { readonly hash: Hash };
type Prepared = Awaited<ReturnType<typeof prepare>>;

interface Carrier {
  readonly session: Session;
  readonly timeoutMs: number;
  readonly outbox: Outbox;
  readonly tracker: Tracker;
  readonly flights: Set<Flight>;
}

function overdue({ session, timeoutMs, tracker }: Carrier, flight: Flight): ClientError {
  const { setback, mayHaveArrived } = flight;
  if (!mayHaveArrived && setback instanceof ClientError) return setback;
  flight.setback ??= tracker.setback;
  return timedOut(session.torii.url, timeoutMs);
}

/** Resolves with the transaction's fate, or without `untilFinal` as soon as the peer has it. */
function fly(carrier: Carrier, prepared: Prepared, untilFinal: boolean): Promise<Fate | undefined> {
  const { outbox, tracker, flights } = carrier;
  return new Promise((resolve, reject) => {
    const end = (report: () => void): void => {
      if (flight.ended) return;
      flight.ended = true;
      clearTimeout(timer);
      flights.delete(flight);
      if (untilFinal) tracker.remove(flight);
      report();
    };
    const flight: Flight = {
      hash: prepared.hash,
      transaction: prepared.transaction,
      mayHaveArrived: prepared.mayHaveArrived,
      setback: undefined,
      ended: false,
      fresh: !prepared.mayHaveArrived,
      settle: (fate) => end(() => resolve(fate)),
      fail: (error) => end(() => reject(error instanceof ClientError ? failure(error, flight) : error)),
      taken(applied) {
        if (!untilFinal) end(() => resolve(undefined));
        else if (applied) void tracker.lookUp(flight);
      },
    };
    const timer = setTimeout(() => flight.fail(overdue(carrier, flight)), carrier.timeoutMs);
    flights.add(flight);
    if (untilFinal) tracker.add(flight).then(() => outbox.add(flight), flight.fail);
    else outbox.add(flight);
  });
}

function parseCount(name: string, value: number, most: number): number {
  return Number(parseInteger(name, value, 1n, BigInt(most)));
}

export function openBatcher(session: Session, options: BatcherOptions): Batcher {
  const { signal } = options;
  const batchSize = parseCount("batchSize", options.batchSize ?? DEFAULT_BATCH_SIZE, MAX_BATCH_SIZE);
  const maxInFlight = parseCount("maxInFlight", options.maxInFlight ?? DEFAULT_MAX_IN_FLIGHT, MOST_IN_FLIGHT);
  const life = new AbortController();
  const carrier: Carrier = {
    session,
    timeoutMs: parseTimeout(options.timeoutMs ?? session.torii.timeoutMs),
    outbox: new Outbox(session.torii, batchSize, life.signal),
    tracker: new Tracker(session, life.signal),
    flights: new Set(),
  };
  const [inFlight, signing] = [new Slots(maxInFlight), new Slots(SIGNATURES_AT_ONCE)];
  const forget =
    signal &&
    onAbort(signal, () => {
      for (const flight of carrier.flights) flight.fail(aborted(signal));
      life.abort("done");
    });
  let unfinished = 0;
  let closed = false;
  let sleepers: (() => void)[] = [];

  async function untilFewerThan(count: number): Promise<void> {
    while (unfinished >= count) await new Promise<void>((wake) => sleepers.push(wake));
  }

  async function carry<T>(
    work: Submittable,
    given: BatchedOptions,
    go: (prepared: Prepared) => Promise<T>,
  ): Promise<T> {
    if (closed) throw invalid("The batcher is closed", "Make another with client.batcher().");
    unfinished++;
    try {
      return await inFlight.run(async () => {
        const prepared = await signing.run(() => prepare(session, work, { ...given, signal }));
        if (signal?.aborted) throw failure(aborted(signal), prepared);
        return go(prepared);
      });
    } finally {
      if (--unfinished < maxInFlight && sleepers.length > 0) {
        for (const wake of sleepers) wake();
        sleepers = [];
      }
    }
  }

  return {
    submit: (work, given = {}) =>
      carry(work, given, async (prepared) => conclude(session, prepared, (await fly(carrier, prepared, true)) as Fate)),
    send: (work, given = {}) =>
      carry(work, given, (prepared) => fly(carrier, prepared, false).then(() => prepared.hash)),
    ready: () => untilFewerThan(maxInFlight),
    async close() {
      closed = true;
      await untilFewerThan(1);
      forget?.();
      life.abort("done");
    },
  };
}
