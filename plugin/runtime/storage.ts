import { type Database, open, type RootDatabase } from "lmdb";
import { Layer, type Rows } from "./layer.js";

/** Events that come this close together share one synced write. */
const GATHER_MS = 10;
const TABLE = { encoding: "string", keyEncoding: "binary" } as const;
const PLACE = Buffer.from("place");

/** How far a database has followed which chain. */
export interface Place {
  readonly genesisHash: string;
  readonly position: string;
}

/** A plugin's rows, and the id of the last event that they reflect. Both change in one write. */
export class Storage implements Rows {
  /** The rows as the next event must see them. */
  readonly pending: Layer = new Layer(this);
  readonly #root: RootDatabase;
  readonly #rows: Database<string, Buffer>;
  readonly #meta: Database<string, Buffer>;
  #saved: string | undefined;
  #unsaved: string | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(directory: string) {
    // With overlapping syncs, a write would return before it is on disk.
    this.#root = open({ path: directory, noSubdir: false, overlappingSync: false });
    this.#rows = this.#root.openDB("rows", TABLE);
    this.#meta = this.#root.openDB("meta", TABLE);
    this.#saved = this.#meta.get(PLACE);
  }

  /** As it is on disk. */
  get place(): Place | undefined {
    return this.#saved === undefined ? undefined : JSON.parse(this.#saved);
  }

  get(key: string): string | undefined {
    return this.#rows.get(Buffer.from(key));
  }

  *entries(prefix: string, after: string | undefined): Generator<readonly [string, string]> {
    const first = Buffer.from(prefix);
    const above = Buffer.from(after ? `${after}\0` : "");
    const start = above.compare(first) > 0 ? above : first;
    for (const { key, value } of this.#rows.getRange(start.length > 0 ? { start } : {})) {
      const text = key.toString();
      if (!text.startsWith(prefix)) return;
      yield [text, value];
    }
  }

  /** Takes what handling the events up to `place` has written. It is on disk shortly, all or none. */
  advance(place: Place, writes: Layer["writes"] = new Map()): void {
    for (const [key, text] of writes) this.pending.writes.set(key, text);
    this.#unsaved = JSON.stringify(place);
    this.#timer ??= setTimeout(() => this.flush(), GATHER_MS);
  }

  flush(): void {
    const place = this.#unsaved;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (place === undefined || place === this.#saved) return;
    this.#root.transactionSync(() => {
      // The process of a peer that was killed may outlive it for a moment.
      if (this.#meta.get(PLACE) !== this.#saved) throw new Error("Another process has written to the database");
      for (const [key, text] of this.pending.writes) {
        if (text === undefined) this.#rows.removeSync(Buffer.from(key));
        else this.#rows.putSync(Buffer.from(key), text);
      }
      this.#meta.putSync(PLACE, place);
    });
    this.#root.resetReadTxn();
    this.pending.writes.clear();
    this.#saved = place;
  }
}
