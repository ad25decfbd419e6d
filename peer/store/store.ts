import { encodeShared, quote, SignedBlock, scale } from "../../data-model/index.js";
import type { Diff, Snapshot, StateReader } from "../ledger/storage.js";
import { handleOf } from "../ledger/world/cache.js";
import { StoredChain } from "./chain-reader.js";
import { damageReporter, type Engine, type ReportDamage, StoreError, type View, type Write } from "./engine.js";
import { count, FORMAT, hashKey, heightKey, Identity, Leaves, Location, leavesKey, Summary } from "./records.js";
import { worldReader, worldWrites } from "./world.js";

/** All that a block adds to the store. */
export interface BlockRecord {
  readonly block: SignedBlock;
  readonly summary: Summary;
  readonly receiptBytes: readonly Uint8Array[];
  readonly diff: Diff;
  readonly diffBytes: readonly Uint8Array[];
}

/** A view, open for as long as the store or a snapshot uses it. */
interface Shared {
  readonly view: View;
  readonly chain: StoredChain;
  readonly state: StateReader;
  users: number;
}

function share(view: View, report: ReportDamage): Shared {
  return { view, chain: new StoredChain(view, report), state: worldReader(() => view), users: 1 };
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

function blockWrites({ block, summary, receiptBytes, diffBytes }: BlockRecord, height: number): Write[] {
  if (summary.header.height !== BigInt(height)) throw new Error(`Block ${summary.header.height} is not the next`);
  const writes: Write[] = [
    ["blocks", heightKey(height), SignedBlock.encode(block)],
    ["summaries", heightKey(height), Summary.encode(summary)],
    ["results", leavesKey(height, "diff"), Leaves.encode(diffBytes)],
    ["results", leavesKey(height, "receipts"), Leaves.encode(receiptBytes)],
    ["hashes", hashKey("block", summary.hash), count.encode(height)],
  ];
  block.payload.transactions.forEach(({ hash }, index) => {
    writes.push(["hashes", hashKey("transaction", hash), encodeShared(Location, { height, index })]);
  });
  return writes;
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
  readonly #identity: Identity;
  readonly #report: ReportDamage;
  #latest: Shared;
  #journal: ReadonlyMap<string, Uint8Array>;

  /**
   * Throws a `StoreError`, which calls the store `place`, if it is of a newer format or of another chain.
   * `onDamage` hears of a missing record, whoever has read it.
   */
  constructor(engine: Engine, identity: Identity, place: string, onDamage?: (error: StoreError) => void) {
    this.#engine = engine;
    this.#identity = identity;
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
    const height = this.chain.height + records.length;
    const blocks = records.map((record, index) => blockWrites(record, this.chain.height + 1 + index));
    const writes = worldWrites(this.#latest.view, netDiff(records)).concat(this.#journalWrites(new Map()), ...blocks);
    if (this.chain.height === 0) {
      writes.push(["meta", "format", scale.u32.encode(FORMAT)], ["meta", "identity", Identity.encode(this.#identity)]);
    }
    writes.push(["meta", "height", count.encode(height)]);
    await this.#engine.write(writes);
    return () => {
      const previous = this.#latest;
      this.#latest = share(this.#engine.view(), this.#report);
      release(previous);
      if (this.chain.height !== height) this.#report(`it does not show block ${height} after its write`);
    };
  }

  /** Lets go of the engine, which its owner then closes. */
  release(): void {
    release(this.#latest);
  }

  #journalWrites(entries: ReadonlyMap<string, Uint8Array>): Write[] {
    const previous = this.#journal;
    this.#journal = entries;
    return [...new Set([...previous.keys(), ...entries.keys()])]
      .filter((key) => previous.get(key) !== entries.get(key))
      .map((key) => ["journal", key, entries.get(key) ?? null]);
  }
}
