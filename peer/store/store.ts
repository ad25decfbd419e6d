import { encodeShared, quote, Receipt, scale } from "../../data-model/index.js";
import type { Diff, Snapshot, StateReader } from "../ledger/storage.js";
import { handleOf } from "../ledger/world/cache.js";
import type { Log } from "../log.js";
import { StoredChain } from "./chain-reader.js";
import { damageReporter, type Engine, type ReportDamage, StoreError, type View, type Write } from "./engine.js";
import type { IndexedBlock } from "./indexes/derive.js";
import { StoredIndexes } from "./indexes/reader.js";
import { indexWrites, upgradeWrites } from "./indexes/writer.js";
import { type BlockParts, partWrites } from "./parts.js";
import { count, FORMAT, hashKey, heightKey, Identity, Location, Summary } from "./records.js";
import { worldReader, worldWrites } from "./world.js";

const PROGRESS_MS = 5000;

/** All that a block adds to the store. */
export interface BlockRecord extends BlockParts {
  readonly summary: Summary;
  /** `receiptBytes`, if the caller has them decoded. */
  readonly receipts?: readonly Receipt[];
  readonly diff: Diff;
}

/** A view, open for as long as the store or a snapshot uses it. */
interface Shared {
  readonly view: View;
  readonly chain: StoredChain;
  readonly index: StoredIndexes;
  readonly state: StateReader;
  users: number;
}

function share(view: View, report: ReportDamage): Shared {
  const chain = new StoredChain(view, report);
  return { view, chain, index: new StoredIndexes(view, chain, report), state: worldReader(() => view), users: 1 };
}

function release(shared: Shared): void {
  if (--shared.users === 0) shared.view.close();
}

function refusal(view: View, wanted: Identity, report: ReportDamage): string | undefined {
  const [format, identity, height] = ["format", "identity", "height"].map((key) => view.get("meta", key));
  if (!(format || identity || height)) return undefined;
  const version = format === undefined ? 0 : scale.u32.decode(format);
  if (version > FORMAT) {
    return `has format ${version}, and this version of Hifumi reads up to ${FORMAT}: upgrade Hifumi`;
  }
  if (!(format && identity && height)) return report("its format, chain or height is missing");
  const { chain, genesisKey } = Identity.decode(identity, { trusted: true });
  const advice = "correct the configuration, or set kura.store_dir to an empty folder";
  if (chain !== wanted.chain) return `holds chain ${quote(chain)}, but \`chain\` is ${quote(wanted.chain)}: ${advice}`;
  if (genesisKey === wanted.genesisKey) return undefined;
  return `began with genesis key ${genesisKey}, but \`genesis.public_key\` is ${wanted.genesisKey}: ${advice}`;
}

function blockWrites(record: BlockRecord, height: number, indexed: boolean): Write[] {
  const { block, summary } = record;
  if (summary.header.height !== BigInt(height)) throw new Error(`Block ${summary.header.height} is not the next`);
  const writes = partWrites(height, record, indexed);
  writes.push(
    ["summaries", heightKey(height), Summary.encode(summary)],
    ["hashes", hashKey("block", summary.hash), count.encode(height)],
  );
  block.payload.transactions.forEach(({ hash }, index) => {
    writes.push(["hashes", hashKey("transaction", hash), encodeShared(Location, { height, index })]);
  });
  return writes;
}

function forIndexes({ block: { payload }, receipts, receiptBytes, diff }: BlockRecord): IndexedBlock {
  return {
    height: Number(payload.header.height),
    transactions: payload.transactions,
    receipts: receipts ?? receiptBytes.map((bytes) => Receipt.decode(bytes, { trusted: true })),
    diff,
  };
}

/** Each key's last value. */
function netDiff(records: readonly BlockRecord[]): Diff {
  if (records.length === 1) return (records[0] as BlockRecord).diff;
  return [
    ...new Map(records.flatMap(({ diff }) => diff.map((entry) => [handleOf(entry[0]), entry] as const))).values(),
  ];
}

/** A peer's blocks, world and votes. Each block goes to disk in one synced write, so there is nothing to replay. */
export class Store {
  /** The world as of the latest revealed block. */
  readonly state: StateReader = worldReader(() => this.#latest.view);
  readonly #engine: Engine;
  readonly identity: Identity;
  readonly #report: ReportDamage;
  #latest: Shared;
  #journal: ReadonlyMap<string, Uint8Array>;
  /** While the store is being upgraded: settles when all the writes that have asked for a turn are revealed. */
  #turns: Promise<void> = Promise.resolve();
  #isReleased = false;

  /**
   * Throws a `StoreError`, which calls the store `place`, if it is of a newer format or of another chain.
   * `onDamage` hears of a missing record, whoever has read it.
   */
  constructor(engine: Engine, identity: Identity, place: string, onDamage?: (error: StoreError) => void) {
    this.#engine = engine;
    this.identity = identity;
    this.#report = damageReporter(place, onDamage);
    const view = engine.view();
    try {
      const fault = refusal(view, identity, this.#report);
      if (fault !== undefined) throw new StoreError(`The store in ${place} ${fault}`);
      this.#latest = share(view, this.#report);
      this.#journal = new Map(view.scan("journal", "", ""));
    } catch (error) {
      view.close();
      throw error;
    }
  }

  get chain(): StoredChain {
    return this.#latest.chain;
  }

  snapshot(): Snapshot {
    const shared = this.#latest;
    let held = true;
    shared.users++;
    return {
      state: shared.state,
      chain: shared.chain,
      index: shared.index,
      release() {
        if (held) release(shared);
        held = false;
      },
    };
  }

  /** What consensus has saved of the height that is being decided. Each block empties it. */
  get journal(): ReadonlyMap<string, Uint8Array> {
    return this.#journal;
  }

  /** Replaces the journal. An entry given as the same array as last time is not written again. */
  saveJournal(entries: ReadonlyMap<string, Uint8Array>): Promise<void> {
    return this.#engine.write(this.#journalWrites(entries));
  }

  /**
   * Writes the next blocks, all or none. Readers see them once the caller runs the function that this resolves to,
   * so that the caller can update all that depends on the store in the same turn.
   */
  async append(...records: readonly BlockRecord[]): Promise<() => void> {
    const endTurn = this.#isUpgrading ? await this.#turn() : undefined;
    const height = this.chain.height + records.length;
    try {
      await this.#engine.write(this.#appendWrites(records));
    } catch (error) {
      endTurn?.();
      throw error;
    }
    return () => {
      endTurn?.();
      this.#reveal();
      if (this.chain.height !== height) this.#report(`it does not show block ${height} after its write`);
    };
  }

  /**
   * Gives a store of format 1 its indexes, a few blocks at a time, in turn with `append`. Resolves once they are whole,
   * or the store is released. Each step is a write of its own, so the next start goes on where this one ends.
   */
  async upgrade(log: Pick<Log, "info">): Promise<void> {
    if (!this.#isUpgrading) return;
    let loggedAt = Number.NEGATIVE_INFINITY;
    while (this.#isUpgrading) {
      if (performance.now() - loggedAt >= PROGRESS_MS) {
        log.info({ indexed: this.chain.indexed, height: this.chain.height }, "Building the store's indexes");
        loggedAt = performance.now();
      }
      const endTurn = await this.#turn();
      try {
        if (!this.#isReleased) await this.#engine.write(upgradeWrites(this.#latest.view, this.chain));
        if (this.#isReleased) return;
        this.#reveal();
      } finally {
        endTurn();
      }
    }
    log.info({ height: this.chain.height }, "The store's indexes are complete");
  }

  /** Lets go of the engine, which its owner then closes. */
  release(): void {
    this.#isReleased = true;
    release(this.#latest);
  }

  get #isUpgrading(): boolean {
    return this.chain.indexed < this.chain.height;
  }

  /** Resolves, when it is the caller's turn, to the function that ends that turn. */
  #turn(): Promise<() => void> {
    return new Promise((begin) => {
      this.#turns = this.#turns.then(() => new Promise((end) => begin(end)));
    });
  }

  #reveal(): void {
    const previous = this.#latest;
    this.#latest = share(this.#engine.view(), this.#report);
    release(previous);
  }

  #appendWrites(records: readonly BlockRecord[]): Write[] {
    const { view, chain } = this.#latest;
    const indexed = !this.#isUpgrading;
    const blocks = records.map((record, index) => blockWrites(record, chain.height + 1 + index, indexed));
    if (indexed) blocks.push(indexWrites(view, records.map(forIndexes)));
    const writes = worldWrites(view, netDiff(records)).concat(this.#journalWrites(new Map()), ...blocks);
    if (chain.height === 0) writes.push(["meta", "identity", Identity.encode(this.identity)]);
    writes.push(["meta", "height", count.encode(chain.height + records.length)]);
    return writes;
  }

  #journalWrites(entries: ReadonlyMap<string, Uint8Array>): Write[] {
    const previous = this.#journal;
    this.#journal = entries;
    return [...new Set([...previous.keys(), ...entries.keys()])]
      .filter((key) => previous.get(key) !== entries.get(key))
      .map((key) => ["journal", key, entries.get(key) ?? null]);
  }
}
